"""From tidy rows to the store."""
