"""Eurostat's COMEXT: `figures` asks its API for some products, and `bulk` takes its monthly files of everything."""
