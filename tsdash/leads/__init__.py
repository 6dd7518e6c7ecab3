"""From a run's totals to ranked stories. Arrays in, leads out: nothing here knows the store."""
