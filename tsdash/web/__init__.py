"""The dashboard: an app factory, and one module for each page."""
