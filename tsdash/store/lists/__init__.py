"""Queries behind the lists: a run read once as columns, and the filters that sift them."""
