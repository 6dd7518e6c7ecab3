"""The leads of a run: found from what it stored, and read back."""
