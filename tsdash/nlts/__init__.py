"""The NLTS estimator: arrays in, a Fit out. It knows no database, no trade and no web."""
