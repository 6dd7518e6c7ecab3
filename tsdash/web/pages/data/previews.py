"""How each header among the waiting files was understood, with the fields that correct it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.errors import UserError
from tsdash.importing import COLUMN_ROLES, Options
from tsdash.importing.choices import Choice
from tsdash.importing.options import kept_values
from tsdash.importing.preview import ACROSS, BREAKDOWN, FIGURE, IGNORED, ROWS, UNUSED, Column, Preview
from tsdash.importing.report import some
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import table
from tsdash.web.pages.data import forms

_ROLES = {
    "product": "Product",
    "label": "Product name",
    "origin": "Origin",
    "destination": "Destination",
    "partner": "Partner",
    "reporter": "Reporter",
    "flow": "Flow",
    "period": "Period or date",
    "year": "Year",
    "month": "Month",
    "mass": "Mass or quantity",
    "value": "Value",
    "unit": "Unit",
    "currency": "Currency",
    "indicator": "Kind of figure",
    UNUSED: "Not used",
    IGNORED: "Add up over it",
}
_GIVEN_ROLES = {FIGURE: "Figures", ACROSS: "One period's figures", BREAKDOWN: "Totals and their parts"}
_FIELDS = (
    forms.Field("unit", "Unit of the quantity (--unit)", "such as kg"),
    forms.Field("currency", "Currency, if none is named (--currency)", "such as EUR"),
    forms.Field("only", "Keep only these rows (--only)", "Column=value; Column=value"),
)
_UNUSED_IN_VIEW = 6
_STORED = ("Flow", "Product", "Origin", "Destination", "Period", "Quantity", "Value")


def section(preview: Preview) -> Component:
    title = f"{some(preview.tables)}: {preview.format or 'not understood'}"
    parts: list[Component] = [html.H3(title)]
    if preview.stored:
        parts += [
            html.P("The first rows are read as:", className="hint"),
            _scrolling(_STORED, preview.stored, 5),
        ]
    if preview.columns:
        parts += [*_columns(preview), _fields(preview), _memory(preview)]
    return html.Div(parts, className="data-preview")


def changed_choices(previews: Sequence[Preview], states: Sequence[Mapping[str, Any]]) -> dict[str, Choice]:
    """The choices that differ from those on show, from the states of a callback."""
    by_key: dict[object, list[Mapping[str, Any]]] = defaultdict(list)
    for state in states:
        by_key[str(state["id"]["header"])].append(state)
    choices = {
        preview.key: (_choice(preview, by_key[preview.key]), preview) for preview in previews if by_key[preview.key]
    }
    return {key: choice for key, (choice, preview) in choices.items() if choice != preview.choice}


def _choice(preview: Preview, states: Sequence[Mapping[str, Any]]) -> Choice:
    sent = {state["id"]["field"]: state.get("value") for state in states}
    roles = [str(sent.get(f"role-{index}", column.role)) for index, column in enumerate(preview.columns)]
    new = [role for role, column in zip(roles, preview.columns, strict=True) if role != column.role]
    if not all(role in _ROLES for role in new):
        raise UserError("A column has a role that it cannot take.")
    if twice := next((role for role in COLUMN_ROLES if new.count(role) > 1), None):
        raise UserError(f"Only one column can have the role {_ROLES[twice]}.")
    form = forms.read(_FIELDS, states)
    choice = replace(
        preview.with_roles(roles),
        unit=form.get("unit"),
        currency=form.get("currency"),
        only=kept_values(filter(str.strip, form.get("only", "").split(";"))),
    )
    mass = next((c.name for c, role in zip(preview.columns, roles, strict=True) if role == "mass"), None)
    if mass and choice.unit and choice.unit != preview.choice.unit:  # an official format takes no unit otherwise
        choice = replace(choice, columns={"mass": mass} | choice.columns)
    choice.under(Options())
    return choice


def _columns(preview: Preview) -> list[Component]:
    header = ("Column", "Role (--column, --ignore)", "Unit", *(f"Row {number + 1}" for number in range(ROWS)))
    rows = [_row(preview.key, index, column) for index, column in enumerate(preview.columns)]
    unused = sum(column.role == UNUSED for column in preview.columns)
    in_view = len(rows) - unused if preview.format and unused > _UNUSED_IN_VIEW else len(rows)
    parts = [_scrolling(header, rows[:in_view], len(header))]
    if in_view < len(rows):
        folded = _scrolling(header, rows[in_view:], len(header))
        parts.append(html.Details([html.Summary(f"{unused} columns that are not used"), folded]))
    if preview.hidden:
        parts.append(html.P(f"{fmt.count(preview.hidden)} more columns are not shown.", className="hint"))
    return parts


def _row(key: str, index: int, column: Column) -> list[Any]:
    labels = {column.role: _GIVEN_ROLES[column.role]} if column.role in _GIVEN_ROLES else {}
    options: Any = [{"label": label, "value": role} for role, label in (labels | _ROLES).items()]
    name = {"header": key, "field": f"role-{index}"}
    box = dcc.Dropdown(options, column.role, id=name, clearable=False, searchable=False, maxHeight=400)
    role = html.Label([html.Span(f"Role of {column.title}", className="unseen"), box])
    return [html.B(column.title), role, column.unit, *column.cells, *[""] * (ROWS - len(column.cells))]


def _fields(preview: Preview) -> Component:
    choice = preview.choice
    only = "; ".join(f"{column}={value}" for column, values in choice.only.items() for value in values)
    values = {"unit": choice.unit, "currency": choice.currency, "only": only}
    boxes = [forms.control(preview.key, field, values[field.name], group="header") for field in _FIELDS]
    return html.Div(boxes, className="data-fields")


def _memory(preview: Preview) -> Component:
    if preview.choice == Choice():
        return html.P("Change what is wrong, and press Check again.", className="hint")
    said = "Your choices are remembered for files with this header once you import. "
    if preview.remembered_from:
        said = f"{preview.remembered_from} chose this for files with this header. "
    forget = html.Button("Back to the guess", id={"forget-choice": preview.key}, className="button quiet")
    return html.P([said, forget], className="hint")


def _scrolling(header: Sequence[str], rows: Sequence[Sequence[Any]], words: int) -> Component:
    return html.Div(table(header, rows, words), className="data-scroll", tabIndex=0)
