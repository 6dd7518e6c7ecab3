"""From a story to a `Lead`: its figures, what it is worth, and what speaks for and against it."""
