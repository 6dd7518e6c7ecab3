"""Parts that pages and reports share."""
