"""Any exception as one line, fit for a terminal or a log: no traceback, no SQL, no password."""

import os
import re
import traceback
from pathlib import Path

from tsdash.errors import UserError

_PACKAGE = Path(__file__).parent
_PASSWORD_IN_URL = re.compile(r"(://[^:/\s]*:)\S*@")
_PASSWORD_OPTION = re.compile(r"(password=)[^&\s]*", re.IGNORECASE)


def debugging() -> bool:
    return os.environ.get("TSDASH_DEBUG") == "1"


def hide_passwords(text: str) -> str:
    return _PASSWORD_OPTION.sub(r"\1***", _PASSWORD_IN_URL.sub(r"\1***@", text))


def describe(error: BaseException) -> str:
    from tsdash.store.faults import explain

    if isinstance(error, UserError):
        text = str(error)
    elif explanation := explain(error):
        text = explanation
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, MemoryError):
        text = "Out of memory."
    else:
        cause = getattr(error, "orig", None) or error  # the driver's error, without the statement
        first_line = str(cause).partition("\n")[0]
        text = f"Unexpected {type(cause).__name__}{_place(error)}: {first_line} (TSDASH_DEBUG=1 shows more)"
    return hide_passwords(" ".join(text.splitlines()))


def _place(error: BaseException) -> str:
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if Path(frame.filename).is_relative_to(_PACKAGE):
            return f" in {Path(frame.filename).relative_to(_PACKAGE).as_posix()}:{frame.lineno}"
    return ""
