"""How an analyst chose to read the files with some header."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace

from sqlalchemy import Connection

from tsdash.importing.cells import dates
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import candidates
from tsdash.importing.options import Options
from tsdash.store.data import imports

_NO_HEADER = "columns-"
_SETTINGS = ("unit", "currency", "decimal", "dates")


@dataclass(frozen=True)
class Choice:
    """The options that belong to a layout rather than to one import. An empty one leaves all to be guessed."""

    columns: dict[str, str] = field(default_factory=dict)
    ignore: list[str] = field(default_factory=list)
    only: dict[str, list[str]] = field(default_factory=dict)
    unit: str | None = None
    currency: str | None = None
    decimal: str | None = None
    dates: str | None = None

    def under(self, options: Options) -> Options:
        """The options, with this choice wherever they are silent."""
        settings = {name: getattr(options, name) or getattr(self, name) for name in _SETTINGS}
        columns = {} if options.columns else {"columns": self.columns, "ignore": [*self.ignore, *options.ignore]}
        return replace(options, only=options.only or self.only, **settings, **columns)  # type: ignore[arg-type]


def header_key(table: Table, header_row: int) -> str:
    """Names a header, but for its periods: those of a wide table change from one download to the next."""
    if header_row < 0:
        return f"{_NO_HEADER}{max(map(len, table.head), default=0)}"
    names = (cell.casefold() for cell in table.head[header_row] if cell and not _names_a_period(cell))
    return hashlib.sha256("\0".join(names).encode(errors="replace")).hexdigest()[:32]


class Choices:
    """Those made for this import, over those that the store remembers."""

    def __init__(self, connection: Connection, made: Mapping[str, Choice], recall: bool = True) -> None:
        remembered = imports.all_choices(connection) if recall else []
        self._made = made
        self._all = {row.header: Choice(**row.choice) for row in remembered} | dict(made)
        self._authors = {row.header: row.author or "an analyst" for row in remembered if row.header not in made}

    def key_of(self, table: Table) -> str | None:
        """The key of the table's header, if there is a choice for it."""
        rows = [*(row for row, _ in candidates(table)), -1] if self._all else []
        return next((key for row in rows if (key := header_key(table, row)) in self._all), None)

    def get(self, key: str | None) -> Choice:
        return self._all.get(key or "", Choice())

    def remembered_from(self, key: str | None) -> str | None:
        return self._authors.get(key or "")

    def remember(self, connection: Connection, author: str) -> None:
        for key, choice in self._made.items():
            if not key.startswith(_NO_HEADER):  # the number of columns is too little to know a file by
                imports.set_choice(connection, key, asdict(choice) if choice != Choice() else None, author)


def _names_a_period(cell: str) -> bool:
    return dates.looks_like_period(cell) or dates.is_month_name(cell) or bool(re.search(r"\d{4}-[MQ]\d", cell))
