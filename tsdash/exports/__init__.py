"""Every table that leaves: CSV files and workbooks, behind one formula guard."""
