"""The coefficient table, and the stored result beside a refit."""

from dash.development.base_component import Component

from tsdash.figures.style import unit_name
from tsdash.nlts.result import Fit, Shift
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import table
from tsdash.web.pages.series.case import Case, Choice


def coefficients(fit: Fit) -> Component:
    rows = [
        (str(name), fmt.number(row["estimate"]), fmt.number(row["se"]), fmt.number(row["t"]), fmt.probability(row["p"]))
        for name, row in fit.coefficients.iterrows()
    ]
    return table(("Term", "Estimate", "Std. error", "t", "p"), rows)


def comparison(case: Case) -> Component:
    stored, refit = _facts(case, case.stored, case.stored_shift), _facts(case, case.refit, case.shift)
    names = ["Model A/B/G", "Coverage", "Shift", f"Step, {unit_name(case.unit)}" if case.unit else "Step", "Paper's t"]
    names += ["Adjusted t", "p-value", "Shifts fitted", "Outliers"]
    return table(("", "Stored", "Refit"), zip(names, stored, refit, strict=True), id="refit-comparison")


def _facts(case: Case, fit: Fit | None, shift: Shift | None) -> list[str]:
    model = counts = [fmt.MISSING] * 2
    found = [fmt.MISSING] * 5
    if fit is not None:
        model = [str(Choice.of(fit)), f"{fit.coverage:g}"]
        counts = [str(len(fit.estimated_shifts)), str(int(fit.outliers.sum()))]
    if shift is not None:
        found = [case.period_name(shift.position), fmt.signed(shift.height), fmt.number(shift.t)]
        found += [fmt.number(shift.t_adjusted), fmt.probability(shift.p_value)]
    return [*model, *found, *counts]
