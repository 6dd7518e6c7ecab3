"""How much work the server takes on at a time. What is over the limit is refused, not queued."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from flask import has_request_context

from tsdash.errors import UserError
from tsdash.store.database import PATIENT_SECONDS
from tsdash.store.engines import BUSY_SECONDS, BusyError

MAX_REFITS = 4
MAX_UPLOADS = 1
MAX_UPLOAD_BYTES = 100 << 20
MAX_REQUEST_BYTES = MAX_UPLOAD_BYTES + (1 << 20)  # with the form around the files
MAX_CALLBACK_BYTES = 4 << 20  # for every request but an upload
UPLOAD_PATH = "/data/upload"
UPLOAD_TOO_LARGE = (
    f"An upload can be {MAX_UPLOAD_BYTES >> 20} MB at most. Compress the files, or use `tsdash import` on the server."
)
MAX_WAITING_WRITES = 32

# For the whole process, as are the cores and the memory that they guard.
_refits = threading.BoundedSemaphore(MAX_REFITS)
_uploads = threading.BoundedSemaphore(MAX_UPLOADS)
_fits = threading.BoundedSemaphore(1)  # a run takes every core
_waiting_writes = threading.BoundedSemaphore(MAX_WAITING_WRITES)


def refit_slot() -> AbstractContextManager[None]:
    return _slot(_refits, f"The server is busy with {MAX_REFITS} other refits. Try again in a moment.")


def upload_slot() -> AbstractContextManager[None]:
    return _slot(_uploads, "The server is busy with another upload. Try again when it has finished.")


def fit_slot() -> AbstractContextManager[None]:
    return _slot(_fits, "Someone else is fitting this store. The run will be listed here when it has finished.")


@contextmanager
def waiting_room() -> Iterator[float]:
    """For `Store.waiting_room`: requests that wait for their turn to write must leave threads for the pages."""
    if not has_request_context():
        yield PATIENT_SECONDS
        return
    if not _waiting_writes.acquire(blocking=False):
        raise BusyError
    try:
        yield BUSY_SECONDS
    finally:
        _waiting_writes.release()


@contextmanager
def _slot(slots: threading.BoundedSemaphore, refusal: str) -> Iterator[None]:
    if not slots.acquire(blocking=False):
        raise UserError(refusal)
    try:
        yield
    finally:
        slots.release()
