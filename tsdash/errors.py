"""The one kind of error that is shown to a user as it is."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile, gettempdir
from typing import IO


class UserError(Exception):
    """Something the user can put right. The message is one line that names the cause."""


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


@contextmanager
def scratch_file(buffering: int = -1) -> Iterator[IO[bytes]]:
    """A temporary file, for code that writes no other. The store's failures are no OSError, and keep their words."""
    with writing_scratch(), TemporaryFile(buffering=buffering) as file:
        yield file
