"""Reading the keys of one table."""

import re
from functools import cache

import numpy as np
import pyarrow.compute as pc

from tsdash.errors import UserError
from tsdash.importing.cells import keys
from tsdash.importing.files.table import Cells
from tsdash.importing.options import Options
from tsdash.importing.reading.layout import KEY_ROLES, Layout
from tsdash.importing.report import Report, some
from tsdash.importing.storing.spool import Spool
from tsdash.reference import countries
from tsdash.reference.aggregates import ALL_PRODUCTS, WORLD, aggregate_code


class KeyReader:
    """Turns cells into numbers of the vocabulary, or into keys.AGGREGATE or keys.FILTERED."""

    def __init__(self, layout: Layout, options: Options, spool: Spool) -> None:
        self._layout, self._spool = layout, spool
        self._prefixes = tuple(keys.product_code(prefix) for prefix in options.products)
        self._wanted = {
            "origin": keys.wanted_countries("--origin", options.origins, layout.is_trade),
            "destination": keys.wanted_countries("--destination", options.destinations, layout.is_trade),
        }
        self._restore_zeros: bool | None = None
        self._restored: set[str] = set()
        self._unplaced: set[str] = set()
        self._sums: dict[str, set[int]] = {role: set() for role in KEY_ROLES}
        self._product = cache(self._read_product)
        self._place = cache(self._read_place)

    def read(self, role: str, cells: Cells) -> np.ndarray:
        if role != "product":
            return cells.map(lambda text: self._place(role, text), np.int32)
        if self._restore_zeros is None:
            column = self._layout.columns.get("product")
            header = "" if column is None else self._layout.table.head[self._layout.header_row][column]
            codes = (keys.product_code(self._split(text)[0]) for text in cells.distinct())
            is_tariff = self._layout.is_trade and not self._layout.whole_codes and "sitc" not in header.lower()
            self._restore_zeros = is_tariff and keys.zeros_were_lost(codes)
        return cells.map(self._product, np.int32)

    def of_header(self, text: str) -> int:
        try:
            return self._product(text)
        except ValueError as error:
            raise UserError(f"{self._layout.table.name}: the header {text[:60]!r} {error}") from None

    def is_aggregate(self, rows: np.ndarray) -> np.ndarray:
        """Which rows are sums over products or countries."""
        return np.logical_or.reduce([np.isin(rows[role], list(sums)) for role, sums in self._sums.items()])

    def keep_labels(self, products: np.ndarray, labels: Cells) -> None:
        numbers, rows = np.unique(products, return_index=True)
        for number, label in zip(numbers, pc.take(labels.text, rows).to_pylist(), strict=True):
            if number > 0:
                self._keep_label(self._spool.vocabulary.texts[number], keys.clean(label))

    def add_notes(self, report: Report) -> None:
        if self._restored:
            report.note(f"Product codes got their leading zero back: {some(sorted(self._restored))}.")
        if self._unplaced:
            report.note(f"Not known as countries, and kept as they are: {some(sorted(map(repr, self._unplaced)))}.")

    def _split(self, text: str) -> tuple[str, str]:
        text = keys.clean(text)
        return keys.split_label(text) if self._layout.coded_labels else (text, "")

    def _read_product(self, text: str) -> int:
        code, label = self._split(text)
        if not code:
            raise ValueError("should name the product or the series")
        if keys.is_total(code) and self._layout.is_trade:
            code, label = ALL_PRODUCTS, ""
            self._sums["product"].add(self._spool.vocabulary.number(code))
        elif keys.is_total(code) and "product" not in self._layout.constants:
            return keys.AGGREGATE
        if self._layout.is_trade:
            code = keys.product_code(code)
            if re.fullmatch(r"\d([.,]\d+)?E\+\d+", code):
                raise ValueError("is a product code that a spreadsheet has rounded: save the column as text")
        if self._restore_zeros and keys.lacks_zero(code):
            code = "0" + code
            self._restored.add(code)
        if self._prefixes and not code.startswith(self._prefixes):
            return keys.FILTERED
        self._keep_label(code, label)
        if self._layout.coded_labels and self._layout.is_trade and re.search("[a-z]{3}", code):
            self._spool.uncoded.add(code)
        return self._spool.vocabulary.number(code)

    def _keep_label(self, code: str, label: str) -> None:
        if label and label != code:
            self._spool.labels[code] = label

    def _read_place(self, role: str, text: str) -> int:
        name = self._split(text)[0]
        layout = self._layout
        may_lack = (
            layout.by_reporter and not {"origin", "destination"} <= layout.columns.keys() and "flow" in layout.columns
        )
        if not name and layout.is_trade and not layout.blank_places and not may_lack:
            raise ValueError("should name a country (Namibia's code NA is often lost this way)")
        code = countries.country_code(name) if self._layout.is_trade and name else name
        if keys.is_total(name) and not self._layout.is_trade:
            return keys.AGGREGATE
        if code is None and (code := WORLD if keys.is_total(name) else aggregate_code(name)):
            self._sums[role].add(self._spool.vocabulary.number(code))
        if self._wanted[role] and (code or name) not in self._wanted[role]:
            return keys.FILTERED
        if code is None:
            self._unplaced.add(name)
        return self._spool.vocabulary.number(code or name)
