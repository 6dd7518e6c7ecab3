"""Queries on what was imported."""
