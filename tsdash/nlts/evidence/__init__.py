"""Our own test of a shift, which decides what enters the queue."""
