"""Receiving files. They come as one multipart request, which is spooled to disk rather than held in memory."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import request

from tsdash.errors import UserError
from tsdash.web.limits import MAX_REQUEST_BYTES, MAX_UPLOAD_BYTES
from tsdash.web.pages.data.jobs import Upload

PATH = "/data/upload"
MAX_FILES = 200
TOO_LARGE = (
    f"An upload can be {MAX_UPLOAD_BYTES >> 20} MB at most. Compress the files, or use `tsdash import` on the server."
)
_LONGEST_NAME_BYTES = 200


def receive() -> Upload:
    if (request.content_length or 0) > MAX_REQUEST_BYTES:
        raise UserError(TOO_LARGE)
    files = request.files.getlist("files")
    if not 1 <= len(files) <= MAX_FILES:
        raise UserError(f"An upload takes from 1 to {MAX_FILES} files, not {len(files)}.")
    upload = Upload(TemporaryDirectory(prefix="tsdash-upload-", ignore_cleanup_errors=True), [])
    for number, file in enumerate(files):
        # A folder for each file: it keeps its name, which the report shows, even if another has the same.
        path = Path(upload.folder.name, str(number), _file_name(file.filename or ""))
        path.parent.mkdir()
        file.save(path)
        upload.paths.append(path)
    return upload


def _file_name(given: str) -> str:
    """The browser's name for a file, without folders or characters that some file system refuses."""
    name = re.sub(r'[<>:"|?*\x00-\x1f]', "_", re.split(r"[/\\]", given)[-1]).strip(". ")
    return name.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore") or "upload"
