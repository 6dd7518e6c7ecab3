"""Queries on verdicts, notes and watchlists."""
