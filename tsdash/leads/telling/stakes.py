"""What a lead is worth: the money and the duty at stake, and its place in the list."""

import math

from tsdash.leads.lead import DutyAtStake, Lead, Move
from tsdash.leads.wording import a_period
from tsdash.periods import PER_YEAR
from tsdash.reference.duties import Duties, Duty
from tsdash.reference.formatting import money, quantity
from tsdash.reference.rates import duty_at_stake

# What a lead's money counts for in the ranking.
_UNMATCHED = 0.03  # most such shifts are plain trade
_ABOVE_FAIR = 0.25  # a price that comes down towards the market's is mostly dearer goods leaving the mix
_AFTER_A_DUTY = 5


def money_at_stake(lead: Lead) -> float | None:
    """The value that is missing; or the volume that moved, at the price that it had or now has."""
    if lead.kind == "price":
        return max(lead.prices.missing, 0.0) if lead.prices else None
    if lead.measure == "value":
        return _volume_at_stake(lead)
    price = (lead.subject.before if lead.direction < 0 else lead.subject.after).price
    return None if price is None else _volume_at_stake(lead) * price


def score(lead: Lead) -> float:
    """The logarithm of money × evidence², and more after a duty. Without values, volume stands for money."""
    size = lead.money or _volume_at_stake(lead) or 1
    weight = _weight(lead) * (_AFTER_A_DUTY if lead.duty and lead.duty.follows else 1)
    return math.log10(size * weight * lead.evidence**2)


def duty_of(lead: Lead, month: int, duties: Duties) -> DutyAtStake | None:
    """The duty that the lead follows, or else the latest one that it could be avoiding."""
    if lead.flow != "import" or lead.calendar == "undated" or lead.direction > 0:
        return None
    begun = duties.begun(lead.product, lead.partner, month)
    options = [
        _at_stake(lead, duty, duty in begun, dodgers)
        for duty in dict.fromkeys([*begun, *duties.in_force(lead.product, lead.partner, month)])
        # A duty that every gainer pays as well gives no reason to move.
        if (dodgers := _free_of(duty, lead, duties, month)) or not lead.gainers
    ]
    return max(options, key=lambda duty: (duty.follows, duty.high or 0, duty.period), default=None)


def _weight(lead: Lead) -> float:
    """A price's fall counts in full only as far as it goes below the fair price."""
    if lead.kind == "price" and (prices := lead.prices) and (fall := prices.ratio_before - prices.ratio_after) > 0:
        below = min(max(1 - prices.ratio_after, 0) / fall, 1)
        return below + (1 - below) * _ABOVE_FAIR
    return _UNMATCHED if lead.kind == "shift" else 1


def _volume_at_stake(lead: Lead) -> float:
    return abs(lead.subject.change) * (lead.balance.taken_up if lead.gainers and lead.balance else 1)


def _free_of(duty: Duty, lead: Lead, duties: Duties, month: int) -> list[Move]:
    month = max(month, duty.first_month)
    return [
        gainer
        for gainer in lead.gainers
        if not any(other.name == duty.name for other in duties.in_force(gainer.product, gainer.partner, month))
    ]


def _at_stake(lead: Lead, duty: Duty, follows: bool, dodgers: list[Move]) -> DutyAtStake:
    def stake(low: float | None, high: float | None, sentence: str) -> DutyAtStake:
        return DutyAtStake(duty.caption, duty.first_month * PER_YEAR[lead.calendar] // 12, follows, low, high, sentence)

    if lead.kind == "shift":
        return stake(None, None, "No duty is at stake: the trade was not seen to come back another way.")
    if not duty.rate.computable:
        return stake(
            None, None, "The duty at stake cannot be worked out: the rate goes neither by value nor by weight."
        )
    if lead.kind == "price":
        if not any(charge.percent for charge in duty.rate.charges):
            return stake(None, None, "The duty goes by weight, so a lower value saves none of it.")
        tonnes, value, basis = 0.0, lead.money, "the missing value"
    else:
        # No more can have been diverted than was lost.
        share = min(1, -lead.subject.change / sum(gainer.change for gainer in dodgers))
        tonnes = share * sum(gainer.tonnes or 0 for gainer in dodgers) if lead.unit == "t" else 0
        value = share * sum(_gained_value(lead, gainer) for gainer in dodgers)
        moved = quantity(tonnes, "t") if tonnes > 0 else money(value, lead.currency)
        basis = f"all of the {moved} that moved"
        tonnes, value = (figure if figure > 0 else math.nan for figure in (tonnes, value))
    found = duty_at_stake(duty.rate, tonnes, value, lead.currency)
    if found is None:
        return stake(None, None, "The duty at stake cannot be worked out: the data lack what the rate is charged on.")
    amounts = " to ".join(dict.fromkeys(money(amount, found.currency) for amount in (found.low, found.high)))
    sentence = f"{amounts} {a_period(lead)} in duty, if it were due on {basis}."
    if not duty.covers_all_of(lead.product):
        sentence += " It covers only a part of this product, so that is an upper limit."
    if found.currency != lead.currency:
        return stake(None, None, sentence)
    return stake(found.low, found.high, sentence)


def _gained_value(lead: Lead, gainer: Move) -> float:
    """A rise in the price of what the gainer always sold is no part of it."""
    return gainer.change if lead.measure == "value" else gainer.change * (gainer.after.price or 0)
