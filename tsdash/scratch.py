"""Telling a full temporary folder from a full store."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import gettempdir

from tsdash.errors import UserError


def scratch_is_full(folder: str | None = None) -> UserError:
    """The error to raise when a temporary file cannot grow."""
    return UserError(
        f"The disk of the temporary folder ({folder or gettempdir()}) is full, so nothing was changed; "
        "free some space, or name another folder in TMPDIR"
    )


@contextmanager
def writing_scratch() -> Iterator[None]:
    """Around code that writes no files but temporary ones."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
            raise scratch_is_full() from None
        raise
