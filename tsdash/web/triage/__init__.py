"""Verdicts, assignees and notes in the browser."""
