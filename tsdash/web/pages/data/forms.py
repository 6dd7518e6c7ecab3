"""The options of an import and the settings of a fit: their fields, and the checking of what comes back."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.errors import UserError
from tsdash.importing import Options
from tsdash.runs.settings import Settings
from tsdash.web.components.formatting import MEASURE_NAMES
from tsdash.web.links import int_param

LONGEST_TEXT = 2000


class Field(NamedTuple):
    name: str
    label: str
    example: str = ""
    choices: Mapping[str, str] | None = None  # the first is the default


# An import's messages name the command's options, so the labels do too.
IMPORT_FIELDS = (
    Field("flow", "Flow (--flow)", choices={"import": "Imports", "export": "Exports", "both": "Both"}),
    Field("absent", "An absent row is (--absent)", choices={"": "Default", "zero": "Zero", "missing": "Missing"}),
    Field("decimal", "Decimal mark (--decimal)", choices={"": "Guess", ".": "Point", ",": "Comma"}),
    Field("dates", "Dates (--dates)", choices={"": "Guess", "dmy": "Day first", "mdy": "Month first"}),
    Field("products", "Only these products (--product)", "4011, 8712"),
    Field("origins", "Only these origins (--origin)", "CN, TH"),
    Field("destinations", "Only these destinations (--destination)", "IT, DE"),
    Field("encoding", "Encoding (--encoding)", "cp1252"),
    Field("sheet", "Sheet (--sheet)"),
    Field("panel", "Panel (--panel)"),
)
MEASURE = Field("measure", "Measure", choices=MEASURE_NAMES)
TRIAL = Field("trial", "Use it as", choices={"": "The new queue", "yes": "A trial"})
FIT_FIELDS = (
    Field("A", "Trend A", "1"),
    Field("B", "Harmonics B", "2"),
    Field("G", "Amplitude G", "1"),
    Field("coverage", "Coverage", "0.75"),
    Field("shifts", "Most shifts", "3"),
    Field("window", "Window", "48"),
    Field("until", "Until", "YYYY-MM"),
    Field("panel", "Panel", "all"),
)


def control(form: str, field: Field, value: str | None = None, group: str = "form") -> Component:
    name, label = {group: form, "field": field.name}, html.Span(field.label)
    if field.choices is None:
        box = dcc.Input(id=name, type="text", value=value or "", placeholder=field.example, maxLength=LONGEST_TEXT)
        return html.Label([label, box], className="field")
    options: Any = [{"label": text, "value": key} for key, text in field.choices.items()]
    chosen = value or next(iter(field.choices))
    segments = dcc.RadioItems(options, chosen, id=name, className="segments", inline=True)
    return html.Div([label, segments], className="field", role="group")


def read(fields: Sequence[Field], states: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """The filled fields, from the states of a callback."""
    sent = {state["id"]["field"]: state.get("value") or "" for state in states}
    form = {}
    for field in fields:
        value = sent.get(field.name, "")
        known = isinstance(value, str) and (not value or field.choices is None or value in field.choices)
        if not known or len(value) > LONGEST_TEXT or not value.isprintable():
            raise UserError(f"The field {field.label!r} holds something that it cannot take.")
        if value.strip() and value != next(iter(field.choices or ()), None):
            form[field.name] = value.strip()
    return form


def import_options(form: Mapping[str, str]) -> Options:
    options: dict[str, Any] = dict(form)
    for name in form.keys() & {"products", "origins", "destinations"}:
        options[name] = tuple(_items(form[name].replace(";", ","), ","))
    return Options(**options)


def fit_settings(form: Mapping[str, str]) -> Settings:
    names = {"A": "trend", "B": "harmonics", "G": "amplitude", "window": "window", "shifts": "max_shifts"}
    settings: dict[str, Any] = {names[name]: int_param(form, name) for name in form.keys() & names.keys()}
    if "coverage" in form:
        try:
            settings["coverage"] = float(form["coverage"].replace(",", "."))
        except ValueError:
            raise UserError(f"The coverage must be a number, not {form['coverage'][:40]!r}.") from None
    settings["trial"] = "trial" in form
    return Settings(form.get("panel"), measure=form.get("measure"), until=form.get("until"), **settings)


def _items(text: str, separator: str) -> list[str]:
    return [item.strip() for item in text.split(separator) if item.strip()]
