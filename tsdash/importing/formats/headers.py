"""Finding a header, and the usual names of columns."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from tsdash.errors import UserError
from tsdash.importing.cells.quantities import words
from tsdash.importing.files.table import Table

_TITLE_ROWS = 50
_TARIFF = r"(hs|hts|cn|nc|taric|sitc)( ?\d+)?"
_PRODUCT = rf"products?|commodity|cmd|goods|tariff|article|produkt|produit|producto|prodotto|ware|{_TARIFF}"
_CODED = r"( (code|id|iso|no|number)( ?\d)?)?"
_NAMED = r" (name|label|labels|desc|description|text)"
_ORIGIN = (
    r"(country of )?origin|partner|exporters?|exporting|from"
    r"|ursprung(sland)?|herkunft(sland)?|partnerland|origine|origen|partenaire"
)
_DESTINATION = (
    r"(country of )?destination|dest|reporter|reporting|declarant|importers?|importing|member state|to"
    r"|bestimmung(sland)?|ziel(land)?|destino|destinazione"
)

# For each role its names, the likeliest first.
_NAMES = {
    "product": (
        rf"({_PRODUCT})( {_TARIFF})? (code|id|no|number)|{_TARIFF}|warennummer",
        rf"({_PRODUCT})( {_TARIFF})?|code",
    ),
    "origin": (
        rf"({_ORIGIN})( country)?{_CODED}",
        rf"({_ORIGIN})( country)?{_NAMED}",
        rf"(country|land|pays)({_CODED}|{_NAMED})",
    ),
    "destination": (rf"({_DESTINATION})( country)?{_CODED}", rf"({_DESTINATION})( country)?{_NAMED}"),
    "label": (rf"({_PRODUCT}){_NAMED}", r"label|description|desc|bezeichnung|libelle"),
    "period": (
        r"(time |ref |reference )?period[eo]?|year month|yearmonth|yyyymm|month year|zeitraum",
        r"date|datum|fecha|data|time|timestamp|datetime|ds|day",
        r".* date|date .*",
    ),
    "year": (r"(ref )?year|yr|jahr|annee|ano|anno|jaar",),
    "month": (r"(ref )?month|mon|monat|mois|mes|mese|maand", r"quarter|qtr|quartal|trimestre"),
    "flow": (r"(trade )?flow( code| desc)?|flux",),
    "indicator": (r"indicators?|measure|variable|data type|element",),
    "unit": (r"((mass|weight|quantity|qty) )?units?( (of )?measure(ment)?)?|uom|einheit|unite",),
    "currency": (r"currency( code)?|ccy|cur|wahrung|devise",),
}


class NoTableError(UserError):
    """No header and no figures: an error for a file, but usual for a sheet of notes."""


def candidates(table: Table) -> Iterator[tuple[int, dict[str, int]]]:
    """Each row that could be the header, with the first column for each name in upper case."""
    for index, row in enumerate(table.head[:_TITLE_ROWS]):
        yield index, {name.upper(): column for column, name in reversed(list(enumerate(row)))}


def squeezed_candidates(table: Table) -> Iterator[tuple[int, dict[str, int]]]:
    """The same with only the letters and digits of each name, in lower case: netWgt, net_wgt and Net Wgt are one."""
    for index, header in candidates(table):
        by_column = sorted(header.items(), key=lambda item: -item[1])
        yield index, {re.sub(r"[\W_]+", "", name.lower()): column for name, column in by_column}


def filled_columns(table: Table, row: int, header: dict[str, int]) -> dict[str, int]:
    """The header without the columns that are empty in the first rows."""
    below = [cells for cells in table.head[row + 1 :] if len(cells) >= len(table.head[row])]
    return {n: c for n, c in header.items() if not below or any(cells[c] not in ("", "NA") for cells in below)}


def title_above(table: Table, row: int) -> str:
    """The text above a header, line by line."""
    return "\n".join(" ".join(filter(None, cells)) for cells in table.head[: max(row, 0)])


def first_of(header: dict[str, int], *names: str) -> int | None:
    return next((header[name] for name in names if name in header), None)


def present(**columns: int | None) -> dict[str, int]:
    return {role: column for role, column in columns.items() if column is not None}


def roles_of(header: list[str]) -> dict[str, int]:
    """The column for each role that the header names."""
    names = [words(name) for name in header]
    roles: dict[str, int] = {}
    for role, patterns in _NAMES.items():
        matches = (
            column
            for pattern in patterns
            for column, name in enumerate(names)
            if column not in roles.values() and re.fullmatch(pattern, name)
        )
        if (column := next(matches, None)) is not None:
            roles[role] = column
    return roles


def named_column(table: Table, header: list[str], name: str) -> int:
    """The column that `--column ROLE=NAME` means: by its header, else by its number from 1."""
    folded = [cell.casefold() for cell in header]
    if name in header:
        return header.index(name)
    if name.strip().casefold() in folded:
        return folded.index(name.strip().casefold())
    if name.isdecimal() and 1 <= int(name) <= len(header):
        return int(name) - 1
    raise NoTableError(f"{table.name} has no column {name!r}; it has {', '.join(map(repr, header[:20]))}")


def ignored_columns(table: Table, header: list[str], names: Iterable[str]) -> set[int]:
    """The columns that `--ignore` means. One file of several may lack them."""
    columns = set()
    for name in names:
        with suppress(NoTableError):
            columns.add(named_column(table, header, name))
    return columns
