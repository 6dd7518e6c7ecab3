"""The `tsdash` command, as a user runs it."""

import os
import subprocess
import sys

TSDASH = [sys.executable, "-m", "tsdash"]


def tsdash(*arguments, env=None, **options):
    command = [*TSDASH, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | (env or {}), capture_output=True, text=True, timeout=300, **options)


def location(store):
    """What to pass to --db."""
    return store.engine.url.render_as_string(hide_password=False)
