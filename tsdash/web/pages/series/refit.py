"""The refit card: the controls, the stored result beside the refit, and a suggested model."""

from dash import dcc, html
from dash.development.base_component import Component

import tsdash
from tsdash.errors import UserError
from tsdash.nlts.model import MAX_AMPLITUDE, MAX_HARMONICS, MAX_TREND
from tsdash.web import access, limits
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import table
from tsdash.web.pages.series import tables
from tsdash.web.pages.series.case import Case, Choice

NEIGHBOURS_HINT = "The neighbouring models. A real shift keeps its date and size across them."


def refit_card(case: Case, problem: str | None = None) -> Component:
    choice = case.choice
    most_harmonics = min(MAX_HARMONICS, (case.run.settings["period"] or 0) // 2)
    coverage = dcc.Input(id="refit-coverage", type="text", inputMode="numeric", value=f"{choice.coverage:g}")
    buttons = [
        html.Button("Refit", id="refit-run", className="button primary"),
        html.Button("Suggest a model", id="refit-suggest", className="button"),
    ]
    can_save = case.refit is not None and may_save(case)
    return html.Section(
        [
            html.H2("Refit", className="card-title"),
            _steps("A", "trend", MAX_TREND, choice.A),
            _steps("B", "harmonics", most_harmonics, choice.B),
            _steps("G", "amplitude", MAX_AMPLITUDE, choice.G),
            html.Label([html.Span("Coverage"), coverage], className="refit-row", title="From 0.5 to below 1"),
            html.Div(buttons, className="row"),
            html.P(problem, id="refit-problem", className="notice error", role="alert", hidden=not problem),
            html.Div(outcome(case), id="refit-outcome"),
            html.Button("Save refit to the finding", id="refit-save", className="button small", hidden=not can_save),
            html.Div(id="refit-suggestion"),
        ],
        id="refit",
        className="card",
    )


def may_save(case: Case) -> bool:
    return case.result.period is not None and access.can_write()


def outcome(case: Case) -> list[Component]:
    parts = [html.P(warning, className="notice warn") for warning in (case.fit.warnings if case.fit else ())]
    if case.refit is None:
        return [*parts, html.P("A refit never replaces the stored result.", className="hint")]
    back = html.A("Back to the stored fit", href=case.request.without_refit().address())
    return [*parts, tables.comparison(case), html.P(back)]


def suggest(case: Case) -> tuple[Choice, list[Component]]:
    coverage = case.choice.coverage
    try:
        with limits.refit_slot():
            suggestion = tsdash.suggest_model(case.values, coverage=coverage, **case.run_options)
    except ValueError as error:
        raise UserError(f"No suggestion: {str(error).rstrip('.')}.") from None
    best = Choice(int(suggestion.trend), int(suggestion.harmonics), int(suggestion.amplitude), coverage)
    rows = []
    for row in suggestion.neighbours.to_dict("records"):
        choice = Choice(int(row["trend"]), int(row["harmonics"]), int(row["amplitude"]), coverage)
        name = html.B(str(choice)) if choice == best else str(choice)
        link = html.A(name, href=case.request.changed(**choice._asdict(), at=None).address())
        when = case.period_name(int(row["position"])) if (row["position"] or 0) >= 1 else fmt.MISSING
        rows.append((link, when, fmt.signed(row["height"]), fmt.probability(row["p_value"])))
    return best, [
        html.H3(f"Suggested model: {best}"),
        html.P(NEIGHBOURS_HINT, className="hint"),
        table(("A/B/G", "Shift", "Step", "p"), rows),
    ]


def _steps(letter: str, meaning: str, most: int, value: int) -> Component:
    options = [{"label": str(step), "value": step} for step in range(most + 1)]
    steps = dcc.RadioItems(options, value, id=f"refit-{letter}", className="segments", inline=True)
    label = html.Span([html.B(letter), f" {meaning}"])
    return html.Div([label, steps], className="refit-row", role="group", title=f"{letter}: {meaning}")
