"""From a table and its layout to tidy rows."""
