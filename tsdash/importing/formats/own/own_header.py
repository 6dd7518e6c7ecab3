"""The header of a user's own table, and what its columns hold."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from tsdash.errors import UserError
from tsdash.importing.cells import dates, numbers
from tsdash.importing.cells.quantities import quantity_of, words
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import NoTableError, ignored_columns, named_column, roles_of
from tsdash.importing.options import Options

_POSITION = r"t|i|n|x|index|idx|obs|observation|step|position|no|time|period|month"


@dataclass
class Header:
    row: int  # -1 in a table without one
    names: list[str]
    title: str  # the text above it
    samples: list[list[str]]  # for each column, its first cells that are not blank
    roles: dict[str, int]
    periods: list[int]  # the columns of a wide table
    ignored: list[int] = field(default_factory=list)
    undated: bool = False
    other_unit: str = ""  # such as pieces, where the unit column says so in every row

    def holds_numbers(self, column: int) -> bool:
        sample = self.samples[column][:30]
        return 2 * sum(map(numbers.is_number, sample)) > len(sample)


def find_header(table: Table, options: Options) -> Header:
    filled = [sum(map(bool, row)) for row in table.head]
    if not any(filled):
        raise NoTableError(f"{table.name} is empty")
    row = _header_row(table, filled, options)
    width = max(len(cells) for cells in table.head[max(row, 0) :][: 1 if row >= 0 else None])
    names = table.head[row] if row >= 0 else [""] * width
    below = [cells for cells in table.head[row + 1 :] if sum(map(bool, cells)) >= min(2, max(filled))]
    samples = [[r[c] for r in below if c < len(r) and not numbers.is_blank(r[c])] for c in range(width)]
    title = " ".join(cell for cells in table.head[: max(row, 0)] for cell in cells if cell)

    named = {role: named_column(table, names, name) for role, name in options.roles.items()}
    ignored = ignored_columns(table, names, options.ignore) - set(named.values())
    samples = [[] if column in ignored else cells for column, cells in enumerate(samples)]
    hidden = ignored | set(named.values())
    roles = roles_of(["" if column in hidden else name for column, name in enumerate(names)])
    if named.keys() & {"period", "year", "month"}:
        roles.pop("period", None)
    if "period" in named:
        roles = {role: column for role, column in roles.items() if role not in ("year", "month")}
    header = Header(row, names, title, samples, roles | named, [], list(ignored))
    if not named.keys() & {"period", "year", "month"}:
        header.periods = _period_columns(table, names)
    month_names = [column for column, name in enumerate(names) if dates.is_month_name(name)]
    if "year" in header.roles and len(month_names) > 1 and not header.roles.keys() & {"period", "month"}:
        header.periods = month_names
    elif header.periods:
        header.roles = {r: c for r, c in header.roles.items() if r not in ("period", "year", "month")}
    else:
        _settle_period(table, header)
    header.periods = [column for column in header.periods if column not in ignored]
    across = [names[column] for column in header.periods]
    if twice := next((name for name in across if across.count(name) > 1), None):
        raise UserError(
            f"{table.name} has several columns for {twice!r}: keep one kind of figure, or --ignore the rest"
        )
    return header


def _header_row(table: Table, filled: list[int], options: Options) -> int:
    """The last row of words before the first row of figures, or the first row that names periods across."""
    wanted = {name.casefold() for name in options.columns.values()}
    best, best_score = -1, (0, 0)
    for index, row in enumerate(table.head):
        if wanted and wanted <= {cell.casefold() for cell in row}:
            return index
        cells = [cell for cell in row if cell]
        across = [cell for cell in cells if dates.looks_like_period(cell)]
        figures = [cell for cell in cells if numbers.is_number(cell)]
        starts_with_word = not row or not (numbers.is_number(row[0]) or dates.looks_like_period(row[0]))
        has_keys = starts_with_word or len(roles_of(row)) > 1
        wide = has_keys and across and len(across) >= len(figures) and 2 * filled[index] > max(filled)
        if wide and best_score[0] < 2 and (len(across) > 2 or not figures or roles_of(row)):
            return index
        if (figures or across) and 2 * filled[index] > max(filled) and (best >= 0 or filled[index] == max(filled)):
            break
        if cells and not figures:
            known = len(roles_of(row)) + sum(quantity_of(cell) is not None for cell in cells)
            score = (known if len(cells) > 1 else 0, len(cells))
            if score[1] >= best_score[1] or score[0] > best_score[0]:
                best, best_score = index, score
    return best


def _period_columns(table: Table, names: list[str]) -> list[int]:
    columns = [column for column, name in enumerate(names) if name and dates.looks_like_period(name)]
    for column in range(min(columns, default=0), max(columns, default=0)):
        name = names[column]
        if column not in columns and re.match(r"\d", name) and not re.search("total|sum", name, re.I):
            raise UserError(f"{table.name}, column {column + 1}: the header {name!r} is not a month such as 2021-01")
    return columns


def _settle_period(table: Table, header: Header) -> None:
    roles, samples = header.roles, header.samples

    def share(column: int, test: Callable[[str], bool]) -> float:
        return sum(map(test, samples[column])) / max(len(samples[column]), 1)

    def is_count(text: str) -> bool:
        return bool(re.fullmatch(r"\d{1,3}(\.0+)?", text))

    def is_dated(text: str) -> bool:
        return dates.looks_like_period(text) and not re.fullmatch(r"\d{4,5}([.,]\d+)?|\d{4}[.,]\d", text)

    if "year" in roles and "month" not in roles and "period" in roles and share(roles["period"], is_dated) < 0.5:
        roles["month"] = roles.pop("period")
    if "month" in roles and ("year" not in roles or share(roles["month"], dates.looks_like_period) > 0.5):
        roles.setdefault("period", roles["month"])
    if "period" in roles and "year" in roles and "month" in roles and share(roles["period"], is_count) > 0.5:
        del roles["period"]  # the day of the month
    if "period" not in roles and not {"year", "month"} <= roles.keys():
        free = [column for column in range(len(samples)) if column not in roles.values()]
        dated = [c for c in free if share(c, is_dated) > 0.9 and not quantity_of(header.names[c])]
        counted = [c for c in free if re.fullmatch(_POSITION, words(header.names[c])) or not header.names[c]]
        counted = [column for column in counted if share(column, is_count) > 0.9 and len(samples) > 1]
        if (is_bare := _only_measurements(header)) and counted:
            counts = [float(text) for text in samples[counted[0]] if is_count(text)]
            counted = counted[: counts == sorted(set(counts))]
        if dated:
            roles["period"] = min(dated, key=header.holds_numbers)
        elif "year" in roles:
            roles["period"] = roles["year"]  # the reader then names the file as yearly
        elif counted:
            roles["period"] = counted[0]
        elif not is_bare and (len(samples) > 1 or not header.holds_numbers(0)):
            shown = ", ".join(repr(name[:30]) for name in header.names[:20] if name) or "no header"
            error = UserError if any(map(header.holds_numbers, range(len(samples)))) and roles else NoTableError
            raise error(f"{table.name}: no column of months was found among {shown}; name it with --column period=NAME")
    if "period" in roles:
        header.ignored += [roles.pop(role) for role in ("year", "month") if role in roles]
        header.undated = share(roles["period"], is_count) > 0.9
    elif "year" not in roles:
        header.undated = True


def _only_measurements(header: Header) -> bool:
    """No header, and no column that could be a year or a code: then the rows count the periods."""

    def measures(cells: list[str]) -> bool:
        return 2 * len(set(cells)) > len(cells) and not all(re.fullmatch(r"(19|20)\d\d", cell) for cell in cells)

    return header.row < 0 and all(header.holds_numbers(c) and measures(s) for c, s in enumerate(header.samples))
