"""A case's age and size, as its row and its page word them."""

from tsdash.casework.cases.case import Case
from tsdash.casework.cases.changes import amount
from tsdash.store.common import now
from tsdash.web.components import formatting as fmt

_MONTH_DAYS = 30.44


def age(case: Case) -> str:
    """Since someone first acted on it: today, 12 days, 5 months."""
    if case.opened_at is None:
        return fmt.MISSING
    days = (now().date() - case.opened_at.date()).days
    if days > 2 * _MONTH_DAYS:
        return fmt.plural(round(days / _MONTH_DAYS), "month")
    return fmt.plural(days, "day") if days > 0 else "today"


def size_now(case: Case) -> str:
    """Its size in the current run."""
    return fmt.MISSING if case.size is None else amount(case.finding, case.measure, case.size)
