"""What happened: a sentence in observed figures, the choice between shifts, and the line of the trade."""

import numpy as np
from dash import html
from dash.development.base_component import Component

from tsdash.figures.trade import Level, Step, trade_figure
from tsdash.nlts.result import Shift
from tsdash.runs.flags import is_significant
from tsdash.runs.measures import Floats
from tsdash.web.components.parts import chart
from tsdash.web.links import limits_param
from tsdash.web.pages.series import story
from tsdash.web.pages.series.case import Case


def sentence(case: Case) -> str:
    """The shift in one sentence."""
    if case.refit is not None:
        return story.what_happened(case, case.shift in case.refit.shifts)  # a refit has no q-value
    return story.what_happened(case, is_significant(case.result, limits_param(case.request.query)))


def what_happened(case: Case) -> list[Component]:
    """The shift comes first, unless the page is about the early warning."""
    told = [(sentence(case), story.particulars(case)), story.early_warning(case)]
    first, second = told[::-1] if case.is_about_warning else told
    assert first is not None
    badge: list[Component | str] = [html.Span(f"Refit {case.choice}", className="badge new"), " "] if case.refit else []
    words: list[Component | str] = [*badge, first[0]]
    head = html.Div([html.P(words, id="series-sentence"), *_choices(case)], className="row")
    notices = [
        (second and (second[0] if case.is_about_warning else " ".join(second)), "warn" * (not case.is_about_warning)),
        (case.series.gap_note, ""),
    ]
    return [
        head,
        html.P(first[1], id="series-particulars", className="muted"),
        *(html.P(text, className=f"notice {kind}") for text, kind in notices if text),
    ]


def trade_chart(case: Case) -> Component:
    """The observed line, with the means that the sentence compares."""
    shift, step, levels = None if case.is_about_warning else case.shift, None, []
    if shift is not None:
        step = Step(shift.position, shift.height, *case.doubt(shift))
        if size := case.size(shift):
            levels = [
                _level(case, "Before", size.before_first + 1, size.before_last + 1, size.level_before),
                _level(case, "After", size.after_first + 1, size.after_last + 1, size.level_after),
            ]
    elif case.is_about_warning and case.warning:
        levels = [_level(case, "Forecast", case.surprising[0], case.surprising[-1], case.warning.expected)]
    figure = trade_figure(
        case.values,
        case.timeline,
        unit=case.unit,
        step=step,
        levels=levels,
        market=market_at_level(case),
        marks=case.marks,
        surprising=case.surprising,
    )
    return chart(figure, f"The observed figures as a line. {sentence(case)}", "trade-figure", tools=False)


def market_at_level(case: Case) -> Floats | None:
    """The market's swings are a ratio. They are drawn about one level, so that they show no shift of their own."""
    line, shift = case.series.market_line, case.shift
    if line is None or case.fit is None or case.fit.pattern in ("sparse", "constant"):
        return None
    size = case.size(shift) if shift else None
    level = (size.level_before or size.level_after) if size else np.nanmedian(case.values)
    return np.asarray(level * line / np.nanmedian(line))


def _level(case: Case, name: str, first: int, last: int, value: float) -> Level:
    return Level(f"{name}: {story.amount(case, value)}", first, last, value)


def _choices(case: Case) -> list[Component]:
    """A link for each shift, where there are several."""
    if len(case.shifts) < 2:
        return []
    chosen = case.shift.position if case.shift and not case.is_about_warning else None
    links = [
        html.A(
            _choice_name(case, shift),
            href=_address(case, shift),
            className="button small chosen" if shift.position == chosen else "button small",
            title="Show this shift",
        )
        for shift in case.shifts
    ]
    return [html.Div(links, id="series-shifts", className="row push")]


def _choice_name(case: Case, shift: Shift) -> str:
    size = case.size(shift)
    change = story.amount(case, size.change if size else shift.height, sign=True)
    return f"{'▼' if shift.height < 0 else '▲'} {case.period_name(shift.position)}: {change}"


def _address(case: Case, shift: Shift) -> str:
    if case.refit is not None:
        return case.request.changed(at=shift.position).address()
    rank = case.result_at(shift).rank
    return case.request.without_refit().changed(shift=rank if case.warning else rank or None).address()
