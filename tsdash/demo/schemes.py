"""The demo's made-up schemes, one of each kind that imports can show, and the made-up duty behind the first."""

from typing import NamedTuple


class Diversion(NamedTuple):
    """Goods that are sent through a third country."""

    product: str
    old_origin: str
    new_origin: str
    destinations: tuple[str, ...]
    month: str


class Relabelling(NamedTuple):
    """Goods that are declared under a neighbouring code."""

    old_product: str
    new_product: str
    origin: str
    destinations: tuple[str, ...]
    month: str


class Undervaluation(NamedTuple):
    """Goods whose declared value is cut to `share` of the true one."""

    product: str
    origin: str
    destinations: tuple[str, ...]
    month: str
    share: float


DIVERSION = Diversion("871200", "CN", "KH", ("BE", "DE", "ES", "FR", "IT", "NL", "PL", "SE"), "2023-05")
RELABELLING = Relabelling("760711", "760719", "TR", ("BE", "CZ", "DE", "FR", "IT", "PL"), "2022-10")
UNDERVALUATION = Undervaluation("610910", "VN", ("CZ", "DE", "ES", "FR", "GR", "NL"), "2023-09", 0.6)
DUTY = {
    "product": DIVERSION.product,
    "origin": DIVERSION.old_origin,
    "from": "2023-04-15",
    "until": "",
    "rate": "35%",
    "name": "Made-up duty on bicycles",
}
