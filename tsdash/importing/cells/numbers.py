"""Numbers as people write them."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from tsdash.importing.files.table import Cells

_NO_FIGURE = r"(?i)^(|:.*|-|–|—|\.{1,3}|…|n/?a|n\.a\.?|#n/a|nan|null|none|no.quantity|suppressed|confidential)$"
_WITHHELD = r"(?i)^(:.*c|no.quantity|suppressed|confidential)"
# Eurostat's flags follow the number; a spreadsheet's currency sign stands on either side.
_DECORATION = r"^[€$£]\s*|[\s\x{a0}]*[€$£]$|\s+\(?@?[bcdefnprsuzC]{1,4}\)?$"
_SPACES = r"[ '’\x{a0}\x{202f}\x{2009}]"
_LARGEST = 1e18


def _form(decimal: str) -> str:
    point, group = (r"\.", ",") if decimal == "." else (",", r"\.")
    threes = "|".join(rf"[1-9]\d{{0,2}}({mark}\d{{3}})+" for mark in (group, _SPACES))
    grouped = rf"{threes}|[1-9]\d?({group}\d\d)+{group}\d{{3}}"  # the latter as in India
    return rf"^[-+]?((\d+|{grouped})({point}\d*)?|{point}\d+)([eE][-+]?\d+)?$"


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    if not any(map(str.isdigit, text)) or re.fullmatch(r"\d+(\.\d+)?", text, re.ASCII):
        return text[:1].isdigit()  # the usual cases, without the cost of a call to Arrow
    return bool(_matches(_bare(pa.array([text])), f"{_form('.')}|{_form(',')}")[0])


def is_blank(text: str) -> bool:
    return bool(re.match(_NO_FIGURE, text))


def withheld(cells: Cells) -> np.ndarray:
    """Which cells say that there was trade, but give no figure."""
    return cells.matches(_WITHHELD)


class NumberReader:
    """Reads the figures of one table, all with the same decimal mark.

    `survey` gives all its figures. They are searched for one that settles the mark when the first
    that needs it turns up, since 1.234 and 1,234 can each be read in two ways.
    In a table of `whole` numbers, both are over a thousand.
    """

    def __init__(
        self, decimal: str | None, usual: str, survey: Callable[[], Iterable[Cells]], whole: bool = False
    ) -> None:
        self.decimal, self._usual, self._survey, self._whole = decimal, usual, survey, whole
        self.took_usual = False

    def read(self, cells: Cells) -> np.ndarray:
        """NaN stands for a cell without a figure."""
        numbers = self._read_plain(cells.text)
        if numbers is None:
            numbers = self._read_decorated(cells)
        too_large = np.abs(numbers) > _LARGEST
        if too_large.any():
            raise cells.error(int(np.argmax(too_large)), "is not a usable number: it is too large")
        return numbers

    def _read_plain(self, text: pa.Array) -> np.ndarray | None:
        if self.decimal != "." and pc.any(pc.match_substring(text, ".")).as_py():
            return None
        try:
            return _floats(text, pc.equal(text, ""))
        except pa.ArrowInvalid:
            return None

    def _read_decorated(self, cells: Cells) -> np.ndarray:
        blank, text = cells.matches(_NO_FIGURE), _bare(cells.text)
        if self.decimal is None and (marked := _matches(text, "[.,]") & ~blank).any():
            self.decimal = self._settle(cells, int(np.argmax(marked)))
        decimal = self.decimal or "."
        bad = ~blank & ~_matches(text, _form(decimal))
        if bad.any():
            index = int(np.argmax(bad))
            hint = f" with the decimal mark {decimal!r} (see --decimal)" if is_number(text[index].as_py()) else ""
            raise cells.error(index, f"is not a number{hint}")
        text = pc.replace_substring_regex(text, rf"^\+|{_SPACES}|[{',' if decimal == '.' else '.'}]", "")
        return _floats(pc.replace_substring(text, ",", "."), pa.array(blank))

    def _settle(self, cells: Cells, index: int) -> str:
        if decimal := _evident_mark(cells):
            return decimal
        unusual, other_mark = False, r"\d,\d" if self._usual == "." else r"\d\.\d"
        for others in self._survey():
            if decimal := _evident_mark(others):
                return decimal
            unusual = unusual or bool(others.matches(other_mark).any())
        if not is_number(cells.text[index].as_py()):
            raise cells.error(index, "is not a number")
        if self._whole:
            return "." if "," in cells.text[index].as_py() else ","
        if not unusual:
            self.took_usual = True
            return self._usual
        raise cells.error(index, "can be read with decimals or with thousands: give --decimal . or --decimal ,")


def _evident_mark(cells: Cells) -> str | None:
    text = _bare(cells.text)
    point, comma = _matches(text, _form(".")), _matches(text, _form(","))
    for_point, for_comma = int((point & ~comma).sum()), int((comma & ~point).sum())
    # One stray 1,5 among many 1.234 is a bad cell, which must not turn the others into thousands.
    if for_comma > for_point and _matches(text, ",").sum() * 10 >= _matches(text, r"\.").sum():
        return ","
    if for_point and _matches(text, r"\.").sum() * 10 >= _matches(text, ",").sum():
        return "."
    if _matches(text, r"\.\d{3}\.\d{3}").any():
        return ","
    return "." if _matches(text, r",\d{3},\d{3}").any() else None


def _bare(text: pa.Array) -> pa.Array:
    text = pc.replace_substring(pc.replace_substring_regex(text, _DECORATION, ""), "−", "-")
    return pc.replace_substring_regex(text, r"^\((.*)\)$", r"-\1")


def _matches(text: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def _floats(text: pa.Array, blank: pa.Array) -> np.ndarray:
    return pc.if_else(blank, None, text).cast(pa.float64()).to_numpy(zero_copy_only=False)
