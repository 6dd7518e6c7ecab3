"""What analysts decide and write, the cases that they work on, and what is new in a run."""
