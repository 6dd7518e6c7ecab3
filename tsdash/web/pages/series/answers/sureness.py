"""How sure a shift is, in plain words, with the statistics one click away."""

from dash import html
from dash.development.base_component import Component

from tsdash.reference.countries import country_name
from tsdash.runs.flags import HELD, Limits, is_flagged, is_material, is_only_held, is_significant, reasons
from tsdash.store.runs.result_reading import FLAGGABLE_PATTERNS
from tsdash.store.tables.base import SERIES
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import table
from tsdash.web.links import limits_param
from tsdash.web.pages.series.case import Case

BEYOND_DOUBT = 0.001  # a q-value
_ALONE = 0.05  # a p-value that would convince if only this series had been looked at


def sureness(case: Case) -> list[Component]:
    """Whether it is flagged, and why."""
    limits = limits_param(case.request.query)
    if case.is_about_warning:
        badge = html.Span("Early warning", className="badge warn")
        words = "Too far from the forecast to be usual noise, but figures this fresh are often revised."
    else:
        flagged = is_flagged(case.result, limits)
        badge = html.Span("Flagged" if flagged else "Not flagged", className="badge danger" if flagged else "badge")
        words = "In the stored run: " * (case.refit is not None) + " ".join(_plainly(case, limits))
    refusal = case.shift.refusal if case.refit and case.shift else None
    return [
        html.P([badge, " ", words], id="series-reasons"),
        *([html.P(f"In the refit: {refusal}")] if refusal else []),
        *_statistics(case, limits),
    ]


def _is_tested(case: Case) -> bool:
    result = case.result
    return bool(result.direction and not result.reason and result.pattern in FLAGGABLE_PATTERNS)


def _plainly(case: Case, limits: Limits) -> list[str]:
    result = case.result
    if not _is_tested(case):
        return reasons(result, limits)
    size = f"{fmt.percent(100 * result.share) if result.share >= 0.001 else 'under 0.1%'} of {_whole(case)}"
    if is_only_held(result, limits):
        return [HELD, f"It would not enter the queue today. It is {size}."]
    if not is_significant(result, limits):
        if result.p_value > _ALONE:
            return ["It could well be chance: the series moves this much in its usual ups and downs."]
        return ["It stands out, but among this many series some do so by chance."]
    chance = "Very unlikely to be chance" if result.q_value <= BEYOND_DOUBT else "Unlikely to be chance"
    matters = "and large enough to matter" if is_material(result, limits) else "but too small to matter"
    return [f"{chance}, {matters}: {size}."]


def _whole(case: Case) -> str:
    series = case.series
    if case.result.basis == "own":
        return "its own level"
    if series.scope != SERIES:
        return f"all {series.flow}s of this product"
    reporter = country_name(series.origin if series.flow == "export" else series.destination)
    return f"the {series.flow}s of this product {'from' if series.flow == 'export' else 'into'} {reporter}"


def _statistics(case: Case, limits: Limits) -> list[Component]:
    rows = []
    if shift := case.shift:
        rows += [
            (
                "|t|",
                "The paper's: the fitted step over its error. It ranks the queue.",
                fmt.statistic(shift.t),
            ),
            (
                "Adjusted |t|",
                "The same, allowing for a level that wanders.",
                fmt.statistic(shift.t_adjusted),
            ),
            ("p-value", "How often a series without a shift would look like this.", fmt.probability(shift.p_value)),
        ]
        if case.refit is None:
            meaning = "The share of chance findings to expect among those this strong."
            rows.append(("q-value", meaning, fmt.probability(case.result.q_value)))
        rows.append(("Fitted step", "The model's height, net of trend and season.", _height(case, shift.height)))
    if case.warning:
        meaning = "How often the latest figures would be this far from the forecast."
        rows.append(("p-value of the warning", meaning, fmt.probability(case.warning.p_value)))
    if not rows:
        return []
    rules = [html.P(" ".join(reasons(case.result, limits)), className="hint")] if _is_tested(case) else []
    listing = table(("Statistic", "Meaning", "Value"), rows, words=2)
    return [html.Details([html.Summary("Statistics"), listing, *rules], id="series-statistics")]


def _height(case: Case, height: float) -> str:
    return fmt.quantity(height, case.unit, sign=True)
