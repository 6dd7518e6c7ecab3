"""Verdicts, assignees and notes in the browser.

A page shows `panel.panel_for` its findings. A list's row carries them as `data-seen` (`actions.seen`), and may stand
for many. Both send through `tsdash.triage.act` in the browser, which orders the requests and tracks the versions.
"""
