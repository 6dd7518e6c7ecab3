"""A lead: one story in one market, with all that a page needs to tell it.

Sizes are observed means a period. *Volume* is mass, or value where the lead's `measure` says so.
"""

from dataclasses import dataclass
from typing import Literal

from tsdash.periods import Calendar

Kind = Literal["origin", "code", "price", "destination", "shift"]
Aside = Literal["union", "confidential", "reporting", "code change"]
Role = Literal["subject", "gainer"]
Line = tuple[float | None, ...]  # a figure for each period of the run's window; None is missing

KINDS: dict[Kind, tuple[str, str]] = {  # a name, and what it may mean
    "origin": ("Other origin", "Goods may be sent through a third country."),
    "code": ("Other code", "Goods may be declared as something else."),
    "price": ("Low price", "The value may be declared too low."),
    "destination": ("Other destination", "A ban may be avoided through neighbours."),
    "shift": ("Unmatched shift", "A surge, or a plain loss of trade."),
}
ASIDES: dict[Aside, str] = {  # why a lead is out of the default list
    "union": "Trade inside a customs union, where no duty is due.",
    "confidential": "The partner or the product is confidential or not specified.",
    "reporting": "This may be a change in reporting, not in trade.",
    "code change": "This may be a change of the product code, not in trade.",
}
SAME_STORY = 2  # periods by which a lead's month may move from one run to the next


@dataclass(frozen=True)
class Level:
    """Mean trade a period. None where the panel has no such figure."""

    mass: float | None
    value: float | None

    @property
    def price(self) -> float | None:
        """Value for each unit of mass."""
        return self.value / self.mass if self.mass and self.value else None


@dataclass(frozen=True)
class Move:
    """One total in the lead's periods before and after."""

    total_id: int  # for the subject of a `price` lead, that of its total in price
    product: str
    partner: str
    before: Level
    after: Level
    change: float  # in volume
    line: Line  # of volume

    @property
    def tonnes(self) -> float | None:
        """The change in mass."""
        return _difference(self.after.mass, self.before.mass)

    @property
    def money(self) -> float | None:
        """The change in value."""
        return _difference(self.after.value, self.before.value)


@dataclass(frozen=True)
class Balance:
    """Changes in volume: subject + gainers + union + others = market, exactly.

    The market is the product from all partners; for a `code` lead, the partner's codes under the heading.
    """

    subject: float
    gainers: float
    union: float  # the other partners inside the reporters' customs union, net
    others: float  # all the rest, net
    market: float

    @property
    def taken_up(self) -> float:
        """The share of a fall that the gainers took up, from 0 to 1."""
        return min(1.0, self.gainers / -self.subject) if self.subject < 0 else 0.0


@dataclass(frozen=True)
class ReporterMove:
    """The lead in one reporter: the destination of an import, the origin of an export."""

    reporter: str
    series_id: int | None  # of the subject's series there
    before: float  # the subject's volume
    after: float
    gained: float  # the gainers' change in volume


@dataclass(frozen=True)
class Prices:
    """The subject's unit price against the product's fair price."""

    own: Line
    fair: Line
    ratio_before: float  # own over fair
    ratio_after: float
    missing: float  # the value a period that the old ratio would have added; below 0 if the ratio rose


@dataclass(frozen=True)
class DutyAtStake:
    """The duty that the lead follows or falls under."""

    caption: str  # name and rate
    period: int  # in which it began
    follows: bool  # the lead began soon after it
    low: float | None  # a period, in the lead's currency; None where it cannot be worked out
    high: float | None  # above `low` where the rate differs by exporter
    sentence: str  # the amount and how it was reached, or why there is none


@dataclass(frozen=True)
class Held:
    """A total or a series that belongs to the lead's story."""

    series_id: int
    role: Role
    is_total: bool
    result_rank: int | None = None  # of its flagged shift in this story: that shift is one of the lead's findings


@dataclass(frozen=True)
class Lead:
    """A total that shifted (the subject), and where its trade went."""

    kind: Kind
    flow: str
    direction: int  # -1 for a fall; 1 only for a `shift`
    measure: str  # of the volume: mass or value
    unit: str  # of the mass
    currency: str | None
    calendar: Calendar
    first_period: int  # of every Line
    period: int
    earliest: int  # the periods in which it may have begun
    latest: int
    before: tuple[int, int]  # first and last period of the means
    after: tuple[int, int]
    subject: Move
    p_value: float  # of the subject's shift alone
    evidence: float  # from 0 to 1: that the shift is real and, where there are gainers, that they match it
    money: float | None  # at stake a period, never negative: the value that moved, changed or is missing
    score: float = 0.0  # leads are ranked by it, those set aside last
    rank: int = 0  # from 1, once stored
    gainers: tuple[Move, ...] = ()  # the largest gain first
    balance: Balance | None = None  # None for a `price` lead
    reporters: tuple[ReporterMove, ...] = ()  # the largest first
    prices: Prices | None = None  # None without mass, value and a market to compare with
    duty: DutyAtStake | None = None
    aside: Aside | None = None
    lines_for: tuple[str, ...] = ()
    lines_against: tuple[str, ...] = ()
    related: tuple[str, ...] = ()  # parent and child codes that tell the same story
    held: tuple[Held, ...] = ()

    @property
    def product(self) -> str:
        """The subject's code."""
        return self.subject.product

    @property
    def partner(self) -> str:
        """The subject's origin for imports, and its destination for exports."""
        return self.subject.partner

    @property
    def topic(self) -> str:
        """What shifted: `price` or `volume`."""
        return "price" if self.kind == "price" else "volume"

    @property
    def key(self) -> str:
        """Names the lead within a run, whatever its rank. Safe in a URL."""
        return f"{self.subject.total_id}-{self.topic}-{self.period}"

    @property
    def picture(self) -> tuple[Line, Line | None]:
        """Two lines: the subject and the sum of its gainers, or its price and the fair price."""
        if self.kind == "price" and self.prices:
            return self.prices.own, self.prices.fair
        periods = zip(*(gainer.line for gainer in self.gainers), strict=True)
        gained = tuple(None if None in figures else sum(figures) for figures in periods)
        return self.subject.line, gained or None

    def is_story(self, flow: str, product: str, partner: str, topic: str, direction: int, period: int) -> bool:
        """Whether a lead of another run, known by these, is this story. Its kind and gainers may have changed."""
        same = (flow, partner, topic, direction) == (self.flow, self.partner, self.topic, self.direction)
        return same and self.is_near(period) and product in (self.product, *self.related)

    def is_near(self, period: int) -> bool:
        """Whether a shift in this period may be the lead's."""
        return self.earliest - SAME_STORY <= period <= self.latest + SAME_STORY


def _difference(after: float | None, before: float | None) -> float | None:
    return None if after is None or before is None else after - before
