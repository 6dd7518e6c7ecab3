"""A server as a process of its own, as a user starts it."""

import os
import re
import subprocess
import tempfile
import time
import urllib.error
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace


def wait_for(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.02)
    return outcome


@contextmanager
def running(command, env=None, ready=r"http://127\.0\.0\.1:\d+", **options):
    """Starts the command, and waits until it prints its address. Gives .url, .process and .log()."""
    with tempfile.NamedTemporaryFile() as output:
        environment = os.environ | {"BROWSER": "true"} | (env or {})
        process = subprocess.Popen([*map(str, command)], env=environment, stdout=output, stderr=output, **options)
        log = Path(output.name).read_text

        def address():
            assert process.poll() is None, log()
            return re.search(ready, log())

        try:
            yield SimpleNamespace(url=wait_for(address)[0], process=process, log=log)
        finally:
            process.kill()
            process.wait()


def fetch(url, headers=None, body=None):
    """Status and text. With a body, it is a POST."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        response = opener.open(urllib.request.Request(url, body, headers or {}), timeout=120)
    except urllib.error.HTTPError as refusal:
        response = refusal
    with response:
        return response.status, response.read().decode()
