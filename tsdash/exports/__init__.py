"""Every table that leaves. A module here builds a `Table` of columns and rows, and `writer` alone writes it."""
