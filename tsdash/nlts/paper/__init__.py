"""The paper's steps after the search, a file each."""
