"""From the tidy rows of a batch to one row for each series and period."""

import numpy as np

from tsdash.importing.report import Report
from tsdash.importing.storing.spool import Source

SERIES_FIELDS = ("product", "flow", "origin", "destination")
_DECIMALS = 9  # a milligram: rounding there makes 2051.43 in 100 kg equal to 205.143 t


def starts(rows: np.ndarray, fields: tuple[str, ...]) -> np.ndarray:
    """For sorted rows, whether each differs from the one before in any of the fields."""
    new = np.zeros(len(rows), bool)
    new[:1] = True
    for name in fields:
        new[1:] |= rows[name][1:] != rows[name][:-1]
    return new


def sort(rows: np.ndarray) -> np.ndarray:
    return rows[np.lexsort([rows[name] for name in ("breakdown", "source", "period", *SERIES_FIELDS[::-1])])]


def first_currencies(rows: np.ndarray, series: np.ndarray) -> np.ndarray:
    """For each series, the currency of its earliest value in the first table that gives one; else 0."""
    named = np.flatnonzero(~np.isnan(rows["value"]) & (rows["currency"] > 0))
    named = named[np.argsort(rows["source"][named], kind="stable")]
    with_currency, first = np.unique(series[named], return_index=True)
    currencies = np.zeros(series[-1] + 1, np.int32)
    currencies[with_currency] = rows["currency"][named[first]]
    return currencies


def combine(rows: np.ndarray, sources: list[Source], report: Report) -> np.ndarray:
    """Add up the sorted rows of each table; between tables, the later figure replaces the earlier."""
    observation = (*SERIES_FIELDS, "period")
    _check_unread(rows, sources)
    rows["source"] = _layers(sources)[rows["source"]]
    first = starts(rows, (*observation, "source"))
    repeated = rows["breakdown"] != rows["breakdown"][first][np.cumsum(first) - 1]
    if repeated.any():
        report.leave_out("parts of a total that is also given", repeated.sum())
        rows, first = rows[~repeated], first[~repeated]

    sums, bounds = rows[first], np.flatnonzero(first)
    unexpected = np.array([not source.split_rows and not source.days for source in sources])[sums["source"]]
    for name in ("mass", "value"):
        given = ~np.isnan(rows[name])
        counts = np.add.reduceat(given.astype(np.int32), bounds)
        sums[name] = np.where(counts, np.add.reduceat(np.where(given, rows[name], 0), bounds), np.nan)
        sums[name] = np.where(np.abs(sums[name]) < 1e6, sums[name].round(_DECIMALS), sums[name])
        for source in np.unique(sums["source"][unexpected & (counts > 1)]):
            report.note(f"{sources[source].name} has several rows for one series and period; they were added up.")

    first = starts(sums, observation)
    result, group = sums[first], np.cumsum(first) - 1
    for name in ("mass", "value"):
        given = np.flatnonzero(~np.isnan(sums[name]))
        last = given[np.append(group[given][1:] != group[given][:-1], True)] if len(given) else given
        result[name][group[last]] = sums[name][last]
        if not np.allclose(sums[name][given], result[name][group[given]], rtol=1e-12, atol=0):
            report.note("Where the files give different figures for one series and period, the later file counts.")

    is_weight = np.array([source.is_trade and source.unit in ("t", "") for source in sources])[result["source"]]
    largest = np.array([source.parcel_value for source in sources])[result["source"]]
    unreported = is_weight & (result["mass"] == 0) & (result["value"] > largest)
    result["mass"][unreported] = np.nan
    report.leave_out("weights of 0 beside a value, which count as not reported", unreported.sum())
    return result


def _check_unread(rows: np.ndarray, sources: list[Source]) -> None:
    if not rows["unread"].any():
        return
    group = np.cumsum(starts(rows, (*SERIES_FIELDS, "period", "source", "breakdown")))
    for name in ("mass", "value"):
        given = np.flatnonzero(~np.isnan(rows[name]))
        marks = rows["unread"][given]
        clashes = np.flatnonzero((np.diff(group[given]) == 0) & (marks[1:] != marks[:-1]))
        if len(clashes):
            source = sources[rows["source"][given[clashes[0]]]]
            raise source.unread.question(source.name, *marks[clashes[0] :][:2].tolist())


def _layers(sources: list[Source]) -> np.ndarray:
    """Lists of transactions that follow each other in time count as one table, since a month can span two."""
    layers = np.arange(len(sources))
    days: set[int] = set()
    for index, source in enumerate(sources):
        follows = days and source.days and (min(source.days) > max(days) or max(source.days) < min(days))
        if follows:
            layers[index] = layers[index - 1]
        days = days | source.days if follows else source.days
    return layers
