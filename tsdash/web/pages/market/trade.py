"""A product's trade as a run saw it, by partner and by reporter."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from tsdash.periods import PER_YEAR
from tsdash.runs.measures import Floats, sums_by
from tsdash.runs.panel.totals import sum_over_reporters
from tsdash.store.runs import markets
from tsdash.store.runs.result_reading import load_observed
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import SERIES, TOTAL

Units = tuple[str, str | None]  # of mass, and the currency

# Rows that one page reads, so that it stays quick. One product has at most 27 reporters × 240 partners in the EU.
MOST_ROWS = 6500
MOST_ROWS_OF_ONE_PRODUCT = 60_000


class Key(NamedTuple):
    """A series or total. The id is None for a sum that the run does not hold."""

    id: int | None
    product: str
    partner: str
    reporter: str
    unit: str = ""
    currency: str | None = None


@dataclass(frozen=True)
class Trade:
    """Rows × periods of the run's window. NaN is missing."""

    keys: list[Key]
    mass: Floats
    value: Floats

    def figures(self, measure: str) -> Floats:
        """Of mass or of value."""
        return self.mass if measure == "mass" else self.value


@dataclass(frozen=True)
class Market:
    """One flow of a product, or of the codes under it, in one unit and currency."""

    unit: str
    currency: str | None
    partners: Trade  # a row for each, summed over the reporters
    series: Trade | None  # None where there are too many to read
    reporters: list[str]  # that can be chosen
    home: str  # the reporter with the most partners, whose customs union counts
    left_out: int  # series in another unit or currency

    @property
    def measures(self) -> list[str]:
        """Those in which there are figures."""
        return [name for name in ("mass", "value") if np.nansum(abs(self.partners.figures(name)))] or ["mass"]


class TooBroad(Exception):
    """The codes hold more trade than a page adds up."""


def codes_to_add(product: str, below: Sequence[str]) -> list[str]:
    """The product where it is traded itself; else the codes under it, without those that a parent holds."""
    known = set(below)
    if product in known:
        return [product]
    return [code for code in below if not any(code[:end] in known for end in range(len(product), len(code)))]


def load_market(connection: Connection, run: Run, flow: str, codes: Sequence[str], reporter: str) -> Market | None:
    """None where the run saw no such trade. With a reporter, the partners' rows are that reporter's series."""
    most = MOST_ROWS if len(codes) > 1 else MOST_ROWS_OF_ONE_PRODUCT
    series_keys = _keys(connection, run, flow, codes, SERIES, most + 1)
    total_keys = [] if reporter else _keys(connection, run, flow, codes, TOTAL, most + 1)
    if not series_keys:
        return None
    if len(total_keys) > most:
        raise TooBroad
    units = _commonest_units(series_keys)
    reporters = Counter(key.reporter for key in series_keys)
    totals, series = _read(connection, run, total_keys, units), None
    if not totals.keys and len(series_keys) > most:
        raise TooBroad
    if not totals.keys or len(series_keys) <= MOST_ROWS:
        wanted = [key for key in series_keys if reporter in ("", key.reporter)]
        series = _read(connection, run, wanted, units)
        if not series.keys:
            return None
        if not totals.keys:  # of one reporter, or in a run from before totals were fitted
            totals = _over_reporters(series, PER_YEAR[run.calendar])
    return Market(
        *units,
        partners=_by_partner(totals),
        series=series,
        reporters=sorted(reporters) if len(series_keys) <= most else [],
        home=reporter or reporters.most_common(1)[0][0],
        left_out=sum(not _is_in(key, units) for key in series_keys),
    )


def added(figures: Floats) -> Floats:
    """The sum of the rows, which is missing only where all of them are."""
    return np.where(np.isfinite(figures).any(axis=0), np.nansum(figures, axis=0), np.nan)


def _keys(connection: Connection, run: Run, flow: str, codes: Sequence[str], scope: str, limit: int) -> list[Key]:
    return list(map(Key._make, markets.product_keys(connection, run.panel_id, flow, codes, scope, limit)))


def _commonest_units(keys: Sequence[Key]) -> Units:
    unit = Counter(key.unit for key in keys).most_common(1)[0][0]
    currencies = Counter(key.currency for key in keys if key.unit == unit and key.currency)
    return unit, max(currencies, key=currencies.__getitem__, default=None)


def _is_in(key: Key, units: Units) -> bool:
    """A series without values fits any currency."""
    return key.unit == units[0] and key.currency in (None, units[1])


def _read(connection: Connection, run: Run, wanted: Sequence[Key], units: Units) -> Trade:
    keys = {key.id: key for key in wanted if key.id and _is_in(key, units)}
    observed = load_observed(connection, run.id, keys)
    figures = np.full((2, len(observed), run.last_period - run.first_period + 1), np.nan)
    for place, (first, mass, value) in enumerate(observed.values()):
        window = slice(first - run.first_period, first - run.first_period + len(mass))
        figures[0, place, window], figures[1, place, window] = mass, value
    return Trade([keys[series_id] for series_id in observed], figures[0], figures[1])


def _over_reporters(series: Trade, year: int) -> Trade:
    parts = _grouped([(key.product, key.partner) for key in series.keys])
    mass, value = (sum_over_reporters(figures, parts.group, year).totals for figures in (series.mass, series.value))
    alone = [series.keys[rows[0]].id if len(rows) == 1 else None for rows in parts.rows.values()]
    keys = [Key(id_, product, partner, "") for id_, (product, partner) in zip(alone, parts.rows, strict=True)]
    return Trade(keys, mass, value)


def _by_partner(totals: Trade) -> Trade:
    """Added over the products. A code that is missing in a period was not in use then, and adds nothing."""
    parts = _grouped([key.partner for key in totals.keys])
    mass, value = (
        np.where(sums_by(parts.group, np.isfinite(figures) * 1.0), sums_by(parts.group, np.nan_to_num(figures)), np.nan)
        for figures in (totals.mass, totals.value)
    )
    keys = [totals.keys[rows[0]] if len(rows) == 1 else Key(None, "", code, "") for code, rows in parts.rows.items()]
    return Trade(keys, mass, value)


class _Groups(NamedTuple):
    rows: dict[Any, list[int]]  # of each group
    group: Any  # of each row, numbered in the order of `rows`


def _grouped(names: Sequence[Any]) -> _Groups:
    rows: dict[Any, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    number = {name: place for place, name in enumerate(rows)}
    return _Groups(rows, np.array([number[name] for name in names], np.intp))
