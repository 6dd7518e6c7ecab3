"""A panel as a run reads it: its window, gaps, markets and totals, as arrays of series x periods."""
