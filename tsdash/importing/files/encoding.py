"""The character encoding of a text file."""

import codecs
import re
from pathlib import Path

from charset_normalizer import from_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257"]
_BLOCK_BYTES = 2**20
# A code page must read this much better than the Western one to be preferred to it.
_CLEARLY_BETTER = 0.1


def detect_encoding(path: Path) -> tuple[str, bool]:
    """Return the encoding, and whether it is certain."""
    with path.open("rb") as file:
        block = file.read(_BLOCK_BYTES)
        for mark, encoding in _MARKS:
            if block.startswith(mark):
                return encoding, True
        for encoding, high_bytes in (("utf-16-le", block[1::2]), ("utf-16-be", block[::2])):
            if high_bytes.count(0) > len(high_bytes) / 2:
                return encoding, True
        decoder = codecs.getincrementaldecoder("utf-8")()
        while block:
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return _code_page(block), False
            block = file.read(_BLOCK_BYTES)
    return "utf-8", True


def _code_page(block: bytes) -> str:
    # Digits and repeats would drown the few cells that tell code pages apart.
    cells = dict.fromkeys(cell for cell in re.split(rb'[,;\t|"\r\n]', block) if not cell.isascii())
    sample = b" ".join(cells)
    mess = {
        encoding: match.chaos for match in from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0)
        for encoding in match.could_be_from_charset
    }  # fmt: skip
    if not mess:
        return "latin-1"
    best = min(mess, key=mess.__getitem__)
    return "cp1252" if mess.get("cp1252", 2.0) <= mess[best] + _CLEARLY_BETTER else best
