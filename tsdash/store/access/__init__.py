"""Queries on users and logins."""
