"""The monthly and quarterly time series of ITC's Trade Map: periods across, and the reporter in a title."""

import re

from tsdash.errors import UserError
from tsdash.importing.cells import keys
from tsdash.importing.cells.quantities import Quantity, unit_of
from tsdash.importing.files.table import Table
from tsdash.importing.formats.headers import first_of, present, squeezed_candidates, title_above
from tsdash.importing.reading.layout import Figure, Layout
from tsdash.reference.aggregates import WORLD

_PERIOD = re.compile(r"\d{4}-[MQ]\d\d?")
_MEASURE = re.compile(r"(?P<flow>im|ex)ported (?P<kind>value|quantity)(?P<unit>.*)", re.I)
_THOUSAND_DOLLARS = Quantity("value", 1e-3, "USD")


def recognise(table: Table) -> Layout | None:
    for row, header in squeezed_candidates(table):
        names, header_row = table.head[row], row
        if not any(map(_PERIOD.search, names)):
            continue
        below = table.head[row + 1] if row + 1 < len(table.head) else []
        if any(map(_MEASURE.search, below)):  # the periods stand above, each over one or two columns
            names, header_row = _joined(names, below), row + 1
        found = {c: m for c, name in enumerate(names) if _PERIOD.search(name) and (m := _MEASURE.search(name))}
        if found:
            return _layout(table, header_row, header, names, found)
    return None


def _joined(above: list[str], below: list[str]) -> list[str]:
    names, period = [], ""
    for column, name in enumerate(below):
        period = (above[column] if column < len(above) else "") or period
        names.append(f"{period}-{name}")
    return names


def _layout(table: Table, row: int, header: dict[str, int], names: list[str], found: dict[int, re.Match]) -> Layout:
    title = title_above(table, row)
    figures = [_figure(column, names, match, title) for column, match in found.items()]
    flows = {f"{match['flow'].lower()}port" for match in found.values()}
    if len(flows) > 1 or len({(figure.period, figure.quantity) for figure in figures}) < len(figures):
        raise UserError(f"{table.name} holds several of Trade Map's tables side by side: keep the columns of one")
    flow = flows.pop()
    partners, reporters = ("exporters", "importers") if flow == "import" else ("importers", "exporters")
    columns = present(
        origin=header.get(partners),
        destination=first_of(header, reporters, "reportingcountry", "reporter", "country"),
        product=first_of(header, "code", "productcode", "hscode"),
        label=header.get("productlabel"),
    )
    constants = {"flow": flow, "origin": WORLD, "product": table.stem}
    if reporter := re.search(r"(?:im|ex)ported by (.+?)(?: in \d{4}.*)?$", title, re.M):
        constants["destination"] = reporter[1]
    if product := re.search(r"^Product ?: ?(\d+|TOTAL)\b ?(.*)$", title, re.M):
        constants |= {"product": product[1], "label": product[2]}
    return Layout("ITC Trade Map", table, row, columns, figures, constants, by_reporter=True, any_unit=True)


def _figure(column: int, names: list[str], match: re.Match, title: str) -> Figure:
    period = _PERIOD.findall(names[column])[0]
    unit = unit_of(_PERIOD.sub("", match["unit"]))
    if unit is None and (titled := re.search(r"^Unit ?: ?(.+)$", title, re.M)):
        unit = unit_of(titled[1])
    if match["kind"].lower() == "value":
        return Figure(column, unit if unit and unit.kind == "value" else _THOUSAND_DOLLARS, period)
    if column + 1 < len(names) and names[column + 1] == f"{period}-Unit":
        return Figure(column, Quantity("mass"), period, unit_column=column + 1)
    if unit and unit.kind == "mass":
        return Figure(column, unit, period)
    own = keys.clean(match["unit"].partition(",")[2]).lower()
    return Figure(column, Quantity("mass", 1.0, unit=own) if own else Quantity("mass"), period)
