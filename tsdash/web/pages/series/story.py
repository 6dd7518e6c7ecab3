"""What happened to a series, in words."""

import numpy as np

from tsdash.figures.style import unit_name
from tsdash.nlts.result import Shift
from tsdash.runs.results.sizes import Size
from tsdash.web.components import formatting as fmt
from tsdash.web.pages.series.case import Case

_IDLE = 0.8  # of the periods on one side without trade, for a flow to have started or stopped there


def title(case: Case) -> str:
    """The product and the route."""
    series = case.series
    if not series.is_trade:
        return " · ".join(part for part in (series.product, series.origin, series.destination) if part)
    name = case.names.title(series.product)
    return " · ".join(part for part in (name, fmt.route(series.origin, series.destination)) if part)


def subtitle(case: Case) -> str:
    """The measure, the window and the run."""
    series = case.series
    what = f"{fmt.MEASURE_NAMES[case.measure]} of {series.flow}s" if series.is_trade else unit_name(case.unit)
    window = f"{case.period_name(1)} to {case.period_name(len(case.values))}"
    label = case.names.full(series.product) if series.is_trade else series.label
    return " · ".join(part for part in (what, window, f"run {case.run.id}", label) if part)


def what_happened(case: Case, significant: bool) -> str:
    """One sentence. A shift that could be noise is told as a candidate, not as a fact."""
    fit, shift, subject = case.fit, case.shift, _subject(case)
    if fit is None:
        return "This series was not fitted; its figures are shown as they were imported."
    if fit.pattern == "constant":
        return f"{subject} stayed at {_each(case, float(fit.fitted[0]))} throughout."
    if fit.pattern == "sparse":
        active, present = int((abs(fit.y) > 0).sum()), int((abs(fit.y) >= 0).sum())
        return f"{subject} differed from zero in {active} of {present} {case.timeline.noun}s, with no steady level."
    if shift is None:
        return f"{subject} showed no level shift."
    size, when = case.size(shift), _when(case, shift)
    refused = shift.refusal and not (case.refit is None and case.result.held)
    if refused or not significant or (size and size.change * shift.height <= 0):
        change = "fall" if shift.height < 0 else "rise"
        amount = f"({_levels(case, size)})" if size else f"of {_fitted_size(case, shift)}"
        return f"No clear level shift: the best candidate is a {change} {amount} {when}."
    ended = _start_or_stop(case, shift)
    if size is None:
        verb = {"stopped": "stopped, a fall of", "started": "started, a rise of"}.get(ended or "")
        return f"{subject} {verb or ('fell by' if shift.height < 0 else 'rose by')} {_fitted_size(case, shift)} {when}."
    if ended:
        return f"{subject} {ended} {when}: {_levels(case, size)}."
    growth = "" if size.percent is None else f" ({fmt.growth(size.percent)})"
    return f"{subject} {'fell' if shift.height < 0 else 'rose'} {_levels(case, size)}{growth} {when}."


def particulars(case: Case) -> str:
    """What the shift is worth, the periods that the figures come from, and the doubt about its date."""
    shift = case.shift
    if shift is None:
        return ""
    if (size := case.size(shift)) is None:
        return "This older run gives the model's size. A new run compares the observed figures before and after."
    sentences = (_worth(case, size.tonnes, size.money), _compared(case, size), _doubt(case, shift), _spike(case, size))
    return " ".join(filter(None, sentences))


def early_warning(case: Case) -> tuple[str, str] | None:
    """The surprise, and what it is worth."""
    warning = case.warning
    if warning is None:
        return None
    since = f"{fmt.period_name(warning.period, case.run.calendar)} ({fmt.plural(warning.months, case.timeline.noun)})"
    sentence = (
        f"Early warning: since {since} the mean is {_each(case, warning.observed)}, "
        f"where {amount(case, warning.expected)} was forecast."
    )
    worth = _worth(case, warning.tonnes or 0.0, warning.money or 0.0)
    return sentence, f"{worth} It is too recent to be confirmed as a shift.".strip()


def amount(case: Case, size: float, sign: bool = False) -> str:
    """A figure in the fitted measure, with its unit."""
    if case.measure == "value":
        return fmt.money(size, case.series.currency, sign=sign)
    return fmt.quantity(size, case.unit, sign=sign)


def span(case: Case, first: int, last: int) -> str:
    """From one position to another."""
    return " to ".join(dict.fromkeys(map(case.period_name, (first, last))))


def _subject(case: Case) -> str:
    if case.measure == "price":
        return "The unit price"
    if not case.series.is_trade:
        return "The level"
    return f"The value of {case.series.flow}s" if case.measure == "value" else f"{case.series.flow.capitalize()}s"


def _when(case: Case, shift: Shift) -> str:
    earliest, latest = case.doubt(shift)
    name = case.period_name(shift.position)
    if case.run.calendar == "undated":
        return f"{'at' if earliest == latest else 'around'} t = {name}"
    return f"{'in' if earliest == latest else 'around'} {name}"


def _start_or_stop(case: Case, shift: Shift) -> str | None:
    """The series' pattern, if this is the shift that gives it that."""
    pattern, start = case.fit.pattern if case.fit else None, shift.position - 1
    if pattern != ("stopped" if shift.height < 0 else "started"):
        return None
    quiet = case.values[start:] if pattern == "stopped" else case.values[:start]
    return pattern if (quiet == 0).sum() >= _IDLE * np.isfinite(quiet).sum() else None


def _each(case: Case, size: float) -> str:
    return amount(case, size) + ("" if case.measure == "price" else f" a {case.timeline.noun}")


def _levels(case: Case, size: Size) -> str:
    return f"from {amount(case, size.level_before)} to {_each(case, size.level_after)}"


def _worth(case: Case, tonnes: float, money: float) -> str:
    series, each = case.series, f"a {case.timeline.noun}"
    cash = fmt.money(money, series.currency, sign=True) if money else None
    if case.measure == "price":
        return f"On the mass traded since, that is {cash} {each}." if cash else ""
    mass = fmt.quantity(tonnes, series.unit, sign=True) if tonnes else None
    return f"That is {' and '.join(filter(None, (mass, cash)))} {each}." if mass or cash else ""


def _compared(case: Case, size: Size) -> str:
    before, after = (span(case, first + 1, last + 1) for first, last in (size[:2], size[2:4]))
    year = case.trade.year
    seasonal = size.after_first - size.before_first == year and size.after_last - size.after_first < year - 1
    why = f", the same {case.timeline.noun}s of the season" if seasonal else ""
    return f"The figures are means of {before} and of {after}{why}."


def _doubt(case: Case, shift: Shift) -> str:
    earliest, latest = case.doubt(shift)
    if earliest == latest:
        return ""
    if latest == earliest + 1:
        return f"It began in {case.period_name(earliest)} or {case.period_name(latest)}."
    return f"It may have begun in any {case.timeline.noun} from {span(case, earliest, latest)}."


def _spike(case: Case, size: Size) -> str:
    """A mean says little where one period of the higher side holds most of it."""
    first, last = size[:2] if size.change < 0 else size[2:4]
    values = np.abs(np.nan_to_num(case.values[first : last + 1]))
    if case.measure == "price" or len(values) < 4 or 2 * values.max() <= values.sum():
        return ""
    return f"Most of the higher mean is one {case.timeline.noun}, {case.period_name(first + int(values.argmax()) + 1)}."


def _fitted_size(case: Case, shift: Shift) -> str:
    """As a run without observed sizes has it."""
    percent, money = case.result.percent, case.result.money
    parts = [] if percent is None else [fmt.percent(percent, sign=True)]
    if money and case.measure != "value":
        each = f" a {case.timeline.noun}" if case.measure == "price" else ""
        parts.append(f"worth {fmt.money(abs(money), case.series.currency)}{each}")
    return _each(case, abs(shift.height)) + (f" ({', '.join(parts)})" if parts else "")
