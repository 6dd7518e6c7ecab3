"""Who trades with whom free of duty, and which partners are no countries."""

import re

from tsdash.periods import month
from tsdash.reference.countries import in_eu

_BRITAIN_LEFT = month(2021, 1)  # the customs union, eleven months after it left the EU
# Beside its members: Monaco, Northern Ireland, Eurostat's remainders of intra-EU trade, and the EU as a whole.
_WITH_THE_EU = re.compile(r"MC|XI|Q[RVY]|E[UA](\d+(_\d+)?)?(_INTRA)?")
# Türkiye's union with the EU is left out: anti-dumping duties apply across it.
_OTHER_UNIONS = {
    "Eurasian": ("AM BY KG KZ RU", month(2015, 1)),
    "Gulf": ("AE BH KW OM QA SA", month(2003, 1)),
    "Southern African": ("BW LS NA SZ ZA", 0),
    "Swiss": ("CH LI", 0),
}
_MEMBERS = {code: (name, since) for name, (codes, since) in _OTHER_UNIONS.items() for code in codes.split()}
_NO_COUNTRY = re.compile(r"Q[P-Z]|_X|XX|X[12]|ZZ")  # Eurostat's remainders and Comtrade's; QA is Qatar


def customs_union(code: str, month_period: int) -> str | None:
    """The union that the country was in during that month."""
    if in_eu(code, month_period) or _WITH_THE_EU.fullmatch(code):
        return "European"
    if code == "GB" and month(1973, 1) <= month_period < _BRITAIN_LEFT:
        return "European"
    name, since = _MEMBERS.get(code, (None, 0))
    return name if month_period >= since else None


def in_one_union(one: str, other: str, month_period: int) -> bool:
    """Whether no duty was due between the two in that month."""
    union = customs_union(one, month_period)
    return union is not None and union == customs_union(other, month_period)


def is_undisclosed(partner: str) -> bool:
    """Whether the partner is confidential, not specified, or ships' stores."""
    return bool(_NO_COUNTRY.fullmatch(partner))
