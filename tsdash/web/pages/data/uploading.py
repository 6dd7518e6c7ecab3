"""Uploaded files. They come as one multipart request, wait in the store, and are never held in memory whole."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import request

from tsdash.errors import UserError, writing_scratch
from tsdash.store.access import page_states
from tsdash.store.common import now
from tsdash.web.pages.data.jobs import Worker
from tsdash.web.pages.data.page_state import Upload

MAX_FILES = 200
KEPT_FOR = timedelta(days=7)
_PART_BYTES = 4 << 20  # each is a short transaction
_LONGEST_NAME_BYTES = 200


def receive(worker: Worker) -> None:
    """Store the request's files, in place of any that wait already."""
    with writing_scratch():
        files = request.files.getlist("files")
    if not 1 <= len(files) <= MAX_FILES:
        raise UserError(f"An upload takes from 1 to {MAX_FILES} files, not {len(files)}.")
    with worker.store.write() as connection:
        page_states.clear_untouched(connection, now() - KEPT_FOR)
    with worker.state() as state:
        state.upload = state.imported = None
    for number, file in enumerate(files):
        for part, content in enumerate(iter(partial(file.read, _PART_BYTES), b"")):
            with worker.store.write() as connection:
                page_states.add_part(connection, worker.owner, number, part, content)
    with worker.state() as state:
        state.upload = Upload([_file_name(file.filename or "") for file in files])


@contextmanager
def waiting_files(worker: Worker, upload: Upload) -> Iterator[list[Path]]:
    """The upload as temporary files."""
    with TemporaryDirectory(prefix="tsdash-upload-", ignore_cleanup_errors=True) as folder:
        # A folder for each file: it keeps its name, which the report shows, even if another has the same.
        paths = [Path(folder, str(number), name) for number, name in enumerate(upload.names)]
        with writing_scratch(), worker.store.read() as connection:
            for number, path in enumerate(paths):
                path.parent.mkdir()
                with path.open("wb") as file:
                    file.writelines(page_states.parts(connection, worker.owner, number))
        yield paths


def _file_name(given: str) -> str:
    """The browser's name for a file, without folders or characters that some file system refuses."""
    name = re.sub(r'[<>:"|?*\x00-\x1f]', "_", re.split(r"[/\\]", given)[-1]).strip(". ")
    return name.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore") or "upload"
