"""A run over a panel: its gaps, fits, flags and events, and what changed since the last one."""
