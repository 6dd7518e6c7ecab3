"""Which product codes became which. The Combined Nomenclature changes each January."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from tsdash.reference.products import hs_names

_CN_DIGITS = 8
_SLACK = 1  # months by which the fit may miss January
_HS_EDITION = 2022  # of `hs_names`
_CODES_NAMED = 4


class CodeChange(NamedTuple):
    """From January of `year` on, some or all of the goods of `old` are declared as `new`."""

    year: int
    old: str
    new: str


class CodeChanges:
    """The imported table. It lists only codes that changed; one that goes on in part is listed as its own heir."""

    def __init__(self, changes: Iterable[CodeChange] = ()) -> None:
        self._heirs: dict[int, dict[str, set[str]]] = defaultdict(partial(defaultdict, set))
        self._sources: dict[int, dict[str, set[str]]] = defaultdict(partial(defaultdict, set))
        changes = sorted(changes)
        self.digest = hashlib.sha256(repr(changes).encode()).hexdigest() if changes else ""
        for year, old, new in changes:
            for size in range(2, len(old) + 1, 2):
                self._heirs[year][old[:size]].add(new)
            for size in range(2, len(new) + 1, 2):
                self._sources[year][new[:size]].add(old)

    def __bool__(self) -> bool:
        return bool(self._heirs)

    def covers(self, year: int) -> bool:
        """Whether the table knows this January, so that a code it does not list did not change."""
        return year in self._heirs

    def explains(self, product: str, month: int, direction: int, complete: bool = False) -> str | None:
        """A sentence where a change of code accounts for a rise (+1) or fall (-1) in this month.

        `complete` says that the trade starts from nothing, or falls to nothing. Without that, a few goods that
        moved in or out explain nothing of a heading that lives on.
        """
        year, offset = divmod(month + _SLACK, 12)
        if offset > 2 * _SLACK or not direction or not self.covers(year):
            return None
        linked = (self._sources if direction > 0 else self._heirs)[year]
        code = product if product in linked else product[:_CN_DIGITS]
        others = sorted(other for other in linked.get(code, ()) if not other.startswith(code))
        if not others:
            return None
        whole = not any(other.startswith(code) for other in linked[code])
        if len(code) < _CN_DIGITS:
            # The table is silent on the children that did not change.
            whole &= complete or (direction < 0 and year <= _HS_EDITION and code not in hs_names())
        if not whole and (offset != _SLACK or (len(code) < _CN_DIGITS and not complete)):
            return None
        if direction > 0:
            return f"Change of code: in January {year}, {code} took over goods from {_listed(others)}."
        what = "was replaced by" if whole else "lost some of its goods to"
        return f"Change of code: in January {year}, {code} {what} {_listed(others)}."

    def out_of_use(self, product: str, year: int, direction: int, complete: bool = False) -> bool:
        """Whether the code did not exist before this January (+1), or does not from then on (-1).

        `complete` says that its trade began or ended exactly then. A shorter code than the table's needs that.
        """
        linked = (self._sources if direction > 0 else self._heirs).get(year, {})
        code = product if product in linked else product[:_CN_DIGITS]
        others = linked.get(code, ())
        moved = bool(others) and not any(other.startswith(code) for other in others)
        return moved and (complete or len(code) >= _CN_DIGITS)

    def family(self, product: str, first_month: int, last_month: int) -> tuple[str, ...]:
        """The codes whose sum is the same goods throughout these months, the one in use at the end last.

        That is so where codes were only renamed or merged. After a split, the product stands alone.
        """
        years = [year for year in sorted(self._heirs) if first_month < year * 12 <= last_month]
        if len(product) < _CN_DIGITS:
            return (product,)
        latest = product
        for year in years:
            heirs = self._heirs[year].get(latest, {latest})
            if len(heirs) > 1:
                return (product,)
            (latest,) = heirs
        codes, in_use = {latest}, {latest}
        for year in reversed(years):
            in_use = {old for code in in_use for old in self._sources[year].get(code, {code})}
            if any(len(self._heirs[year].get(old, ())) > 1 for old in in_use):
                return (product,)
            codes |= in_use
        return (*sorted(codes - {latest}), latest) if product in codes else (product,)


def _listed(codes: list[str]) -> str:
    if len(codes) > _CODES_NAMED:
        return f"{', '.join(codes[: _CODES_NAMED - 1])} and {len(codes) - _CODES_NAMED + 1} more"
    return " and ".join(filter(None, (", ".join(codes[:-1]), codes[-1])))
