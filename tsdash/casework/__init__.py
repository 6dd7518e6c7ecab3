"""What analysts decide and write, and the events that they work on."""
