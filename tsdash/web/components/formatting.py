"""Numbers, units and names as the pages show them."""

import math

from tsdash.reference.countries import country_name
from tsdash.reference.formatting import MISSING as MISSING
from tsdash.reference.formatting import money as money
from tsdash.reference.formatting import number as number
from tsdash.reference.formatting import percent as percent
from tsdash.reference.formatting import period_name as period_name
from tsdash.reference.formatting import quantity as quantity
from tsdash.reference.units import measure_unit as measure_unit
from tsdash.store.tables.base import TOTAL_REPORTER

MEASURE_NAMES = {"mass": "Mass", "value": "Value", "price": "Unit price"}


def signed(value: float | None) -> str:
    return number(value, sign=True)


def count(value: int) -> str:
    return f"{value:,}"


def plural(value: int, noun: str) -> str:
    return f"{value:,} {noun}" + ("" if value == 1 or noun.endswith("series") else "s")


def growth(value: float | None) -> str:
    """A change in percent or, from tenfold on, as a factor: −87%, +250%, ×29."""
    if value is None or value < 899.5:
        return percent(value, sign=True)
    return f"×{1 + value / 100:.0f}" if value < 99_850 else "×1000+"


def statistic(value: float | None) -> str:
    """The absolute value of a t statistic."""
    if value is None:
        return MISSING
    size = abs(value)
    return f"{size:.1f}" if size < 99.95 else f"{size:,.0f}" if size < 1e5 else f"{size:.0e}"


def probability(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return "< 0.0001" if value < 1e-4 else f"{value:.2g}"


def route(origin: str, destination: str) -> str:
    """A total has all reporters at one end."""
    ends = {"All origins": origin, "All destinations": destination}
    return " → ".join(name if code == TOTAL_REPORTER else country_name(code) for name, code in ends.items() if code)
