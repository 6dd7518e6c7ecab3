"""Duties: a plain table of measures, or the Commission's TARIC extract."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from tsdash.importing.cells import keys
from tsdash.importing.cells.quantities import quantity_of
from tsdash.importing.files.table import Table
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import Layout
from tsdash.importing.reference_tables.rows import Row, find_layout, rows_of
from tsdash.importing.report import Report, some
from tsdash.reference import duties
from tsdash.reference.countries import country_code
from tsdash.reference.duties import Duty
from tsdash.reference.rates import parse_rate, spread, taric_rates

FORMATS = _PLAIN, _TARIC = "Duties", "TARIC duties"
_PLAIN_COLUMNS = {
    "product": r"(product|goods|commodity|(cn|hs|taric)( \d+)?)( code)?|code",
    "origin": r"(origin|country|country of origin|partner)( code)?",
    "start": r"(valid |in force |date )?(from|since)|start( date)?",
    "until": r"(valid |in force |date )?(until|to)|end( date)?",
    "rate": r"(duty )?rate( in)?( percent| pct)?|duty( percent| pct)?",
    "name": r"name|measure( name| type)?|description|title",
}
_TARIC_COLUMNS = {
    "product": "goods code",
    "origin": "origin code",
    "start": "start date",
    "until": "end date",
    "rate": "duty",
    "type": "meas type code",
}
# The measures that come on top of the ordinary duty. That one depends on preferences and quotas, which the
# extract alone does not settle.
_TARIC_TYPES = {
    "551": "Provisional anti-dumping duty",
    "552": "Anti-dumping duty",
    "553": "Provisional countervailing duty",
    "554": "Countervailing duty",
    "695": "Additional duty",
    "696": "Safeguard duty",
}
_ERGA_OMNES = "1011"


def recognise(table: Table) -> Layout | None:
    """A table that also has masses or values is one of trade, with a column of rates."""
    if layout := find_layout(_TARIC, table, _TARIC_COLUMNS, list(_TARIC_COLUMNS)):
        return layout
    layout = find_layout(_PLAIN, table, _PLAIN_COLUMNS, ("product", "start", "rate"))
    if layout is None:
        return None
    others = (
        title for column, title in enumerate(table.head[layout.header_row]) if column not in layout.columns.values()
    )
    return None if any(quantity_of(title) for title in others if title) else layout


def read(layout: Layout, options: Options, report: Report) -> list[Duty]:
    """The table's measures."""
    is_taric = layout.format == _TARIC
    found = _over_exporters((_taric if is_taric else _plain)(layout, options, report), late_joiners=is_taric)
    if vague := sorted({duty.rate.text or "no rate" for duty in found if not duty.rate.computable}):
        report.note(f"The duty at stake cannot be worked out for rates such as: {some(vague[:3])}.")
    return found


def _over_exporters(given: Iterable[Duty], *, late_joiners: bool) -> list[Duty]:
    """Rows of one product, origin, name and start are one measure, with the range of their rates.

    In TARIC an exporter that gets its own rate later has a later start, which is no new duty.
    """
    alike = defaultdict(list)
    for duty in sorted(given, key=lambda duty: duty.start):
        alike[duty.product, duty.origin, duty.name].append(duty)
    measures = []
    for rows in alike.values():
        together = [rows[0]]
        for duty in rows[1:]:
            if duty.start > together[0].start and not (late_joiners and duty.start <= _end(together)):
                measures.append(_merged(together))
                together = []
            together.append(duty)
        measures.append(_merged(together))
    return measures


def _end(rows: list[Duty]) -> date:
    return max(duty.until or date.max for duty in rows)


def _merged(rows: list[Duty]) -> Duty:
    end = _end(rows)
    rate = parse_rate(spread(duty.rate.text for duty in rows)) if len(rows) > 1 else rows[0].rate
    return replace(rows[0], until=None if end == date.max else end, rate=rate)


def _plain(layout: Layout, options: Options, report: Report) -> Iterator[Duty]:
    in_percent = bool(re.search("%|percent|pct", layout.table.head[layout.header_row][layout.columns["rate"]].lower()))
    for row in rows_of(layout, report):
        if not row["start"] and not row["rate"]:
            report.leave_out("notes and rows without a date or a rate", 1)
            continue
        bare = bool(re.fullmatch(r"\d+([.,]\d+)?", row["rate"]))
        if bare and not in_percent:
            report.note("Rates without a unit were read as percentages.")
        rate = parse_rate(row["rate"] + "%") if bare and in_percent else row.read("rate", duties.read_rate)
        product, origin = row.read("product", _product), row.read("origin", duties.read_origin)
        yield Duty(product, origin, *_days(row, options.dates), rate, row.read("name", duties.read_name))


def _taric(layout: Layout, options: Options, report: Report) -> Iterator[Duty]:
    for row in rows_of(layout, report):
        name = _TARIC_TYPES.get(row["type"])
        if name is None:
            report.leave_out("measures other than anti-dumping, countervailing, safeguard and additional duties", 1)
        elif row["origin"] != _ERGA_OMNES and not re.fullmatch("[A-Z]{2}", row["origin"]):
            report.leave_out("duties on a group of countries, whose members the file does not list", 1)
        else:
            product = duties.tariff_prefix(row.read("product", _product))
            origin = "" if row["origin"] == _ERGA_OMNES else row.read("origin", _taric_origin)
            days = _days(row, options.dates or "dmy")
            for text in taric_rates(row["rate"]) or [""]:
                yield Duty(product, origin, *days, parse_rate(text), name)


def _days(row: Row, order: str | None) -> tuple[date, date | None]:
    start = row.read("start", partial(duties.read_start, order=order))
    until = row.read("until", partial(duties.read_end, order=order))
    if until is not None and until < start:
        raise row.error("until", "is before the duty's start")
    return start, until


def _product(text: str) -> str:
    code = keys.product_code(re.sub(r"^(\d{10}) 80$", r"\1", text))
    # Whole chapters are padded, so 0100000000 is no heading when a spreadsheet has dropped its zero.
    return duties.read_product("0" * (keys.lacks_zero(code) or (code.isdecimal() and len(code) == 9)) + code)


def _taric_origin(text: str) -> str:
    """TARIC has codes of its own, such as XC for Ceuta."""
    return country_code(text) or text
