"""Queries on runs and what they found."""
