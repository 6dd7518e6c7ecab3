"""A run over a panel: its window, gaps, batches, workers and flags."""
