"""A small made-up panel, and writers for the layouts that it can come in."""

import csv
import io

HEADER = ["product", "origin", "destination", "period", "tonnes", "value_eur"]
MONTHS = [f"{2021 + index // 12}-{index % 12 + 1:02d}" for index in range(14)]
NAMES = {"CI": "Côte d'Ivoire", "NA": "Namibia", "DE": "Germany"}
ISO3 = {"CI": "CIV", "NA": "NAM", "DE": "DEU"}
LABELS = {"030617": "Shrimps, frozen", "401120": "Tyres: for lorries"}
KEYS = [(product, origin, "DE") for product in LABELS for origin in ("CI", "NA")]

# Product, origin, destination, month, tonnes, euros. Each series lacks one month.
ROWS = [
    (*key, month, 900.125 + 100 * number + 37.25 * index, 1_234_000 + 1000 * number + index)
    for number, key in enumerate(KEYS)
    for index, month in enumerate(MONTHS)
    if index != number + 2
]


def truth(currency="EUR", mass=True):
    """The rows of the data export."""
    return [(*row[:4], row[4] if mass else None, row[5] if currency else None, currency, "import") for row in ROWS]


def text(rows, delimiter=",", line_end="\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return out.getvalue()


def tidy(change=tuple, header=HEADER, **dialect):
    return text([header, *map(change, ROWS)], **dialect)


def wide(month=str, figure=str):
    tonnes = {row[:4]: figure(row[4]) for row in ROWS}
    rows = [[*key, *(tonnes.get((*key, m), "") for m in MONTHS)] for key in KEYS]
    return [["Product", "Origin", "Destination", *map(month, MONTHS)], *rows]


def eurostat_cells():
    """Reporter, partner, product, flow, indicator, month and figure, with all that must be left out."""
    for product, origin, destination, month, tonnes, euros in ROWS:
        for partner, code, flow in [
            (origin, product, "1"),
            (origin, product, "2"),
            (origin, "TOTAL", "1"),
            *((total, product, "1") for total in ("WORLD", "EU27_2020_EXTRA", "EA21_EXTRA")),
        ]:
            yield destination, partner, code, flow, "QUANTITY_IN_100KG", month, tonnes * 10
            yield destination, partner, code, flow, "VALUE_IN_EUROS", month, euros
            yield destination, partner, code, flow, "SUPPLEMENTARY_QUANTITY", month, 7


def eurostat_label(code):
    others = {
        "1": "IMPORT",
        "2": "EXPORT",
        "TOTAL": "Total",
        "DE": "Germany (incl. German Democratic Republic 'DD' from 1991)",
        "WORLD": "All countries of the world",
        "EU27_2020_EXTRA": "Extra-EU27 (= 'WORLD' - 'EU27_2020_INTRA')",
        "EA21_EXTRA": "Extra-euro area - 21 countries",
    }
    return (NAMES | LABELS | others).get(code, code)
