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
_CODE_PAGES = ["cp1251", "cp1253", "cp1250", "cp1257", "gb18030", "cp932", "cp949"]
_BLOCK_BYTES = 2**20
# Signs of text that is not Windows-1252: unused bytes, long runs of accents, symbols inside words.
_NOT_WESTERN = re.compile("\ufffd|[À-ÿ]{4}|[A-Za-z][£¥³¹¼¾¿¯][A-Za-z]")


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
    sample = b" ".join(dict.fromkeys(cell for cell in re.split(rb'[,;\t|"\r\n]', block) if not cell.isascii()))
    as_utf8 = sample.decode(errors="replace")
    if sum(not character.isascii() for character in as_utf8) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a damaged place, which the reader names
    western = sample.decode("cp1252", errors="replace")
    if not _NOT_WESTERN.search(western):
        return "cp1252"
    # Latin letters with a few others among them are Central European. The library needs more text to see that.
    if len(re.findall("[A-Za-z]", western)) * 2 > len(western) and "\ufffd" not in sample.decode("cp1250", "replace"):
        return "cp1250"
    match = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0).best()
    return match.encoding if match else "latin-1"
