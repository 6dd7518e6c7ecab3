"""Merging the tidy table into the store, batch by batch."""

from collections.abc import Callable

import numpy as np
from sqlalchemy import Connection

from tsdash import periods
from tsdash.errors import UserError
from tsdash.importing import limits
from tsdash.importing.cells.keys import FLOWS
from tsdash.importing.options import Delivery, Options
from tsdash.importing.report import Report
from tsdash.importing.storing import combining
from tsdash.importing.storing.spool import Source, Spool
from tsdash.store.data import ingest, staging, withdrawals

_PANEL_NAMES = {"month": "monthly", "quarter": "quarterly", "undated": "undated"}


class Merger:
    """Stages what the spool changes in the store, and counts it in the report."""

    def __init__(
        self, connection: Connection, spool: Spool, options: Options, report: Report, delivery: Delivery | None
    ) -> None:
        self.connection, self.delivery = connection, delivery
        self.spool, self.options, self.report = spool, options, report
        self.periods: dict[periods.Calendar, set[int]] = {}

    def merge(self, progress: Callable[[float], None]) -> None:
        sources, done = self.spool.sources, 0
        staging.begin(self.connection)
        panels = np.array([self._panel(source) if source.calendar else 0 for source in sources])
        for rows in self.spool.batches():
            panel_of_row = panels[rows["source"]]
            for panel in np.unique(panel_of_row):
                self._merge_batch(int(panel), combining.sort(rows[panel_of_row == panel]))
            done += len(rows)
            progress(done / self.spool.rows)
        if self.delivery and (count := withdrawals.stage_withdrawn(self.connection, self.delivery.partners)):
            self.report.note(f"Figures that the service has withdrawn are now zero: {count:,}.")
            self.report.revised += count
            self.report.changed = True
        if self.periods:
            calendar, seen = max(self.periods.items(), key=lambda item: len(item[1]))
            self.report.calendar, self.report.periods = calendar, len(seen)
            self.report.first_period = periods.label(min(seen), calendar)
            self.report.last_period = periods.label(max(seen), calendar)

    def _panel(self, source: Source) -> int:
        assert source.calendar is not None
        name = self.options.panel or "single-" * source.single + _PANEL_NAMES[source.calendar]
        panel, calendar = ingest.ensure_panel(self.connection, name, source.calendar, aligned=not source.single)
        if calendar != source.calendar:
            raise UserError(
                f"{source.name} is {_PANEL_NAMES[source.calendar]}, but the panel {name!r} is "
                f"{_PANEL_NAMES[calendar]}: name another with --panel"
            )
        if name not in self.report.panels:
            self.report.panels.append(name)
        return panel

    def _merge_batch(self, panel: int, rows: np.ndarray) -> None:
        first = combining.starts(rows, combining.SERIES_FIELDS)
        series = np.cumsum(first) - 1
        stored = self._merge_series(panel, rows, first, series)
        numbers = {code: self.spool.vocabulary.number(code) for code in set(stored.currencies)}
        currencies = np.fromiter(map(numbers.__getitem__, stored.currencies), np.int32)[series]
        foreign = ~np.isnan(rows["value"]) & (rows["currency"] > 0) & (rows["currency"] != currencies)
        for currency, count in zip(*np.unique(rows["currency"][foreign], return_counts=True), strict=True):
            name = self.spool.vocabulary.texts[currency]
            self.report.leave_out(f"values in {name}, for series in another currency", count)
        rows["value"][foreign] = np.nan
        rows["origin"] = stored.ids[series]  # the id is all that is needed of the key from here on
        rows = rows[~foreign | ~np.isnan(rows["mass"])]
        self.report.series += len(stored.ids)
        self.report.new_series += stored.new
        self.report.changed |= stored.changed
        if len(rows):
            combined = combining.combine(rows, self.spool.sources, self.report)
            self._add_to_totals(combined, stored)
            self._merge_observations(combined)

    def _add_to_totals(self, rows: np.ndarray, stored: ingest.Stored) -> None:
        by_id = np.argsort(stored.ids)
        series = by_id[np.searchsorted(stored.ids, rows["origin"], sorter=by_id)]
        mass, value = (np.bincount(series, np.nan_to_num(rows[name]), len(by_id)) for name in ("mass", "value"))
        self.report.tonnes += float(mass[stored.units == "t"].sum())
        for code in sorted(set(stored.currencies[value != 0])):
            self.report.money[code] = self.report.money.get(code, 0) + float(value[stored.currencies == code].sum())

    def _merge_series(self, panel: int, rows: np.ndarray, first: np.ndarray, series: np.ndarray) -> ingest.Stored:
        texts, keys = np.array(self.spool.vocabulary.texts, object), rows[first]

        def of_source(read: Callable[[Source], object], sources: np.ndarray) -> np.ndarray:
            return np.array([read(source) for source in self.spool.sources], object)[sources]

        # The unit comes from a table that gives the series a mass; "" where none does.
        units, with_mass = np.full(len(keys), "", object), np.flatnonzero(~np.isnan(rows["mass"]))
        row_units = of_source(lambda source: source.unit, rows["source"][with_mass])
        units[series[with_mass]] = row_units
        stored = ingest.merge_series(
            self.connection,
            panel,
            self.options.absent,
            {
                "flow": np.array(FLOWS, object)[keys["flow"]],
                **{role: texts[keys[role]] for role in ("product", "origin", "destination")},
                "is_trade": of_source(lambda source: source.is_trade, keys["source"]),
                "absent": of_source(self._absent, keys["source"]),
                "unit": units,
                "currency": texts[combining.first_currencies(rows, series)],
            },
        )
        clash = np.flatnonzero(row_units != stored.units[series[with_mass]])
        if len(clash):
            row = with_mass[clash[0]]
            raise UserError(
                f"{self._describe(rows[row])} is counted in {row_units[clash[0]]!r} here but in "
                f"{stored.units[series[row]]!r} elsewhere: give --unit, or keep them apart with --panel"
            )
        bounds = np.flatnonzero(first)
        low = np.fmin(np.minimum.reduceat(rows["period"], bounds), stored.first_periods)
        high = np.fmax(np.maximum.reduceat(rows["period"], bounds), stored.last_periods)
        if (high - low >= limits.PERIODS).any():
            index = int(np.argmax(high - low))
            calendar = self._calendar(keys[index])
            raise UserError(
                f"{self._describe(keys[index])} runs from {periods.label(int(low[index]), calendar)} to "
                f"{periods.label(int(high[index]), calendar)}; the limit is {limits.PERIODS:,} periods"
            )
        return stored

    def _merge_observations(self, rows: np.ndarray) -> None:
        calendar = self._calendar(rows[0])
        has_figure = ~np.isnan(rows["mass"]) | ~np.isnan(rows["value"])
        self.periods.setdefault(calendar, set()).update(np.unique(rows["period"]).tolist())
        self.report.observations += int(has_figure.sum())
        new = np.empty(len(rows), ingest.OBSERVATION)
        new["series_id"] = rows["origin"]
        for name in ("period", "mass", "value"):
            new[name] = rows[name]
        if self.delivery:
            withdrawals.note_delivered(self.connection, new)

        old = ingest.stored_observations(self.connection, int(new["period"].min()), int(new["period"].max()))
        _, in_new, in_old = np.intersect1d(_identity(new), _identity(old), assume_unique=True, return_indices=True)
        old, merged = old[in_old], new[in_new]
        revised, completed = np.zeros(len(old), bool), np.zeros(len(old), bool)
        for name in ("mass", "value"):
            had, has = ~np.isnan(old[name]), ~np.isnan(merged[name])
            differs = had & has & ~np.isclose(old[name], merged[name], rtol=1e-13, atol=0)
            revised |= differs
            completed |= has & ~had
            merged[name] = np.where(differs | ~had, merged[name], old[name])
        changed, added = revised | completed, np.delete(new, in_new)
        ingest.add_observations(self.connection, added)
        ingest.revise_observations(self.connection, old[changed], merged[changed])
        self.report.added += int(np.delete(has_figure, in_new).sum())
        self.report.revised += int(revised.sum())
        self.report.completed += int((completed & ~revised).sum())
        self.report.changed |= bool(len(added) or changed.any())

    def _absent(self, source: Source) -> str:
        # A lone series is a list of figures, where a gap is a gap; transactions and trade list only what happened.
        transactions = len(source.days) > len({day // 28 for day in source.days})
        return self.options.absent or ("missing" if source.single and not transactions else "zero")

    def _calendar(self, row: np.void) -> periods.Calendar:
        return self.spool.sources[int(row["source"])].calendar or "month"

    def _describe(self, row: np.void) -> str:
        key = " ".join(self.spool.vocabulary.texts[row[role]] for role in ("product", "origin", "destination"))
        return f"{self.spool.sources[row['source']].name}: the series {key.strip()!r}"


def _identity(observations: np.ndarray) -> np.ndarray:
    return observations["series_id"].astype(np.int64) << 32 | observations["period"]
