"""The top of the page: what happened, whether it is flagged and why, and the choice between shifts."""

from dash import html
from dash.development.base_component import Component

from tsdash.nlts.result import Shift
from tsdash.runs.flags import is_flagged, reasons
from tsdash.web.components import formatting as fmt
from tsdash.web.links import limits_param
from tsdash.web.pages.series import story
from tsdash.web.pages.series.case import Case


def summary(case: Case) -> list[Component]:
    limits, shift = limits_param(case.request.query), case.shift
    flagged = is_flagged(case.result, limits)
    significant = case.result.q_value <= limits.q
    badge = html.Span("Flagged" if flagged else "Not flagged", className="badge danger" if flagged else "badge")
    why = " ".join(reasons(case.result, limits))
    lead: list[Component | str] = []
    if case.refit is not None:
        significant = shift in case.refit.shifts  # a refit has no q-value
        lead = [html.Span(f"Refit {case.choice}", className="badge new"), " "]
        why = f"In the stored run: {why}"
    words = [
        html.P([*lead, story.what_happened(case, significant)], id="series-sentence"),
        html.P([badge, " ", why], id="series-reasons"),
    ]
    return [html.Div([html.Div(words), *_statistics(case)], className="series-lead"), *_notices(case)]


def shift_choices(case: Case) -> list[Component]:
    """A link for each shift, where there are several."""
    shifts = case.fit.estimated_shifts if case.fit else ()
    if len(shifts) < 2:
        return []
    chosen = case.shift.position if case.shift else None
    return [
        html.A(
            f"{'▼' if shift.height < 0 else '▲'} {case.period_name(shift.position)}: "
            + fmt.quantity(shift.height, case.unit, sign=True),
            href=_address(case, shift),
            className="button small chosen" if shift.position == chosen else "button small",
            title="Show the wedge of this shift",
        )
        for shift in shifts
    ]


def _address(case: Case, shift: Shift) -> str:
    if case.refit is not None:
        return case.request.changed(at=shift.position).address()
    period = case.series.first_period + shift.position - 1
    rank = next((result.rank for result in case.series.results if result.period == period), 0)
    return case.request.without_refit().changed(shift=rank if case.warning else rank or None).address()


def _statistics(case: Case) -> list[Component]:
    shift = case.shift
    if shift is None:
        return []
    figures = {
        "paper's t": fmt.number(shift.t),
        "adjusted t": fmt.number(shift.t_adjusted),
        "p-value": fmt.probability(shift.p_value),
    }
    cells = [html.Div([html.B(value), html.Span(name)], className="stat") for name, value in figures.items()]
    return [html.Div(cells, id="series-statistics", className="stats")]


def _notices(case: Case) -> list[Component]:
    refusal = case.shift.refusal if case.refit and case.shift else None
    sentences = [(story.early_warning(case), "notice warn"), (refusal, "notice"), (case.series.gap_note, "notice")]
    return [html.P(text, className=kind) for text, kind in sentences if text]
