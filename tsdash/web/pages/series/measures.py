"""Mass, value and unit price side by side."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from tsdash.figures.lines import Line, overlay
from tsdash.runs.measures import MEASURES, measure_values
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import chart
from tsdash.web.pages.series.case import Case
from tsdash.web.pages.series.charts import card

HINT = (
    "Goods declared below their worth show in the unit price alone. "
    "A {noun} without trade, or with a tiny mass, has no price."
)
HEIGHT = 190


def measures_card(case: Case) -> list[Component]:
    """Nothing for a series that has only the measure already shown."""
    series = case.series
    if not (np.any(np.abs(series.mass) > 0) and np.any(np.abs(series.value) > 0)):
        return []
    panels = html.Div([_panel(case, measure) for measure in MEASURES], className="series-measures")
    return [card("Mass, value and unit price", HINT.format(noun=case.timeline.noun), panels)]


def _panel(case: Case, measure: str) -> Component:
    series, name = case.series, fmt.MEASURE_NAMES[measure]
    unit = fmt.measure_unit(measure, series.unit, series.currency)
    line = Line(name, measure_values(series.mass, series.value, measure))
    position = None if case.result.period is None else case.timeline.position(case.result.period)
    figure = overlay(
        [line], case.timeline, shift=position, direction=case.result.direction, marks=case.marks, height=HEIGHT
    )
    figure["layout"]["margin"] = {"l": 40, "r": 8, "t": 6, "b": 24}
    for label in figure["layout"]["annotations"]:
        label["text"] = "●"  # the panels are too narrow for a note's words, which stay in its hover label
    return html.Div(
        [
            html.H3(f"{name}, {unit}" if unit else name),
            chart(figure, f"{name} over time.", f"{measure}-figure", tools=False),
        ]
    )
