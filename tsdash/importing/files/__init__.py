"""Containers: from paths to tables of text, whatever the packing, the encoding and the delimiter."""
