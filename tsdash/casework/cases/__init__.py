"""Cases: the leads and findings that analysts have taken up, whatever the current run flags."""
