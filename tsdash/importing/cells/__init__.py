"""What one cell means: a date, a number, a key or a unit."""
