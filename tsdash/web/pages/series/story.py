"""What happened to a series, in words."""

from tsdash.figures.style import unit_name
from tsdash.nlts.evidence.patterns import find_boundary
from tsdash.nlts.result import Fit, Shift
from tsdash.runs.results.shifts import sizes_of
from tsdash.runs.results.sizes import Trade
from tsdash.store.runs.run_reading import StoredSeries
from tsdash.web.components import formatting as fmt
from tsdash.web.pages.series.case import Case


def title(series: StoredSeries) -> str:
    route = fmt.route(series.origin, series.destination)
    if not series.is_trade:
        route = " · ".join(part for part in (series.origin, series.destination) if part)
    return " · ".join(part for part in (series.product, route) if part)


def subtitle(case: Case) -> str:
    series = case.series
    what = f"{fmt.MEASURE_NAMES[case.run.measure]} of {series.flow}s" if series.is_trade else unit_name(case.unit)
    window = f"{case.period_name(1)} to {case.period_name(len(case.values))}"
    return " · ".join(part for part in (series.label, what, window, f"run {case.run.id}") if part)


def what_happened(case: Case, significant: bool) -> str:
    """One sentence. A shift that could be noise is told as a candidate, not as a fact."""
    fit, shift, subject = case.fit, case.shift, _subject(case)
    if fit is None:
        return "This series was not fitted; its figures are shown as they were imported."
    if fit.pattern == "constant":
        return f"{subject} stayed at {_amount(case, float(fit.fitted[0]))} throughout."
    if fit.pattern == "sparse":
        active, present = int((abs(fit.y) > 0).sum()), int((abs(fit.y) >= 0).sum())
        return f"{subject} differed from zero in {active} of {present} {case.timeline.noun}s, with no steady level."
    if shift is None:
        return f"{subject} showed no level shift."
    when = f"at t = {case.period_name(shift.position)}"
    if case.run.calendar != "undated":
        when = f"in {case.period_name(shift.position)}"
    size = _amount(case, abs(shift.height)) + _context(case, shift)
    if shift.refusal or not significant:
        change = "fall" if shift.height < 0 else "rise"
        return f"No clear level shift: the best candidate is a {change} of {size} {when}."
    return f"{subject} {_verb(fit, shift)} {size} {when}."


def early_warning(case: Case) -> str | None:
    warning = case.warning
    if warning is None:
        return None
    since = fmt.period_name(warning.period, case.run.calendar)
    return (
        f"Early warning: since {since} ({fmt.plural(warning.months, case.timeline.noun)}) the mean is "
        f"{fmt.quantity(warning.observed, case.unit)}, where {fmt.quantity(warning.expected, case.unit)} was "
        f"forecast (p {_equals(warning.p_value)}). It is too recent to be confirmed as a shift."
    )


def _subject(case: Case) -> str:
    if case.run.measure == "price":
        return "The unit price"
    if not case.series.is_trade:
        return "The level"
    return f"The value of {case.series.flow}s" if case.run.measure == "value" else f"{case.series.flow.capitalize()}s"


def _verb(fit: Fit, shift: Shift) -> str:
    boundary = find_boundary(fit.y)  # the strongest shift may be another one
    if boundary and shift.position == boundary.position:
        if fit.pattern == "stopped" and shift.height < 0:
            return "stopped, a fall of"
        if fit.pattern == "started" and shift.height > 0:
            return "started, a rise of"
    return "fell by" if shift.height < 0 else "rose by"


def _amount(case: Case, size: float) -> str:
    text = fmt.money(size, case.series.currency) if case.run.measure == "value" else fmt.quantity(size, case.unit)
    return text if case.run.measure == "price" else f"{text} a {case.timeline.noun}"


def _context(case: Case, shift: Shift) -> str:
    """The size in percent and in money, as the queue has them for a stored shift."""
    series, percent, money = case.series, case.result.percent, case.result.money
    if case.refit is not None:
        trade = Trade(case.values[None], series.mass[None], series.value[None], case.run.measure, 12)
        size = sizes_of(trade, [[shift]])[0][0]
        percent, money = size.percent, size.money
    parts = [] if percent is None else [fmt.percent(percent, sign=True)]
    if money and case.run.measure != "value":
        each = f" a {case.timeline.noun}" if case.run.measure == "price" else ""
        parts.append(f"worth {fmt.money(abs(money), series.currency)}{each}")
    return f" ({', '.join(parts)})" if parts else ""


def _equals(p_value: float) -> str:
    text = fmt.probability(p_value)
    return text if text.startswith("<") else f"= {text}"
