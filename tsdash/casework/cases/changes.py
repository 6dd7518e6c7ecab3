"""What has changed in a case between two runs, in sentences."""

from tsdash.casework.cases.case import Case
from tsdash.casework.triage_words import occurrence
from tsdash.leads.lead import KINDS
from tsdash.leads.wording import gainer_name, listed
from tsdash.reference.countries import country_name
from tsdash.reference.formatting import money, period_name, quantity
from tsdash.reference.units import measure_unit
from tsdash.store.casework.sightings import Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.casework.verdicts import NEAR

CLEAR_CHANGE = 1.25  # the factor by which a size must have grown or shrunk
_EDGE = 4  # periods that a fit needs before a shift


def since_verdict(case: Case) -> tuple[str, ...]:
    """Against what its verdict was given on."""
    then = case.finding.judged
    if then is None:  # all that such a verdict remembers is its month
        return _without_sighting(case)
    if case.run and case.run.id == then.run_id:
        return ()
    return between(case, then, case.finding.series_id == case.series_id, then.until)


def between(case: Case, then: Sighting | None, same_series: bool, until: int) -> tuple[str, ...]:
    """Against an earlier sighting, in a run that ended at `until`. Sizes are compared only within one series."""
    if case.run is None:
        return (f"There is no current run in {case.finding.measure} to compare with.",)
    calendar, now = case.finding.calendar, case.now
    found = _standing(case, then)
    if then and now and then.stage == now.stage:
        if now.stage != "warning" and abs(now.period - then.period) >= NEAR:
            found.append(f"Its month moved from {' to '.join(period_name(s.period, calendar) for s in (then, now))}.")
        if same_series and now.measure == then.measure:
            found += _size(case.finding, then, now)
        found += _gainers(case, then, now)
    later = [one for one in case.beside if one.period > until and not (now and one.direction == now.direction)]
    found += [f"Since then: {'a rise' if one.direction > 0 else 'a fall'} {_onset(one, case)}." for one in later]
    return tuple(found)


def size_text(finding: StoredFinding, sighting: Sighting) -> str:
    """A sighting's size, with its sign and unit."""
    return amount(finding, sighting.measure, sighting.size)


def amount(finding: StoredFinding, measure: str, size: float) -> str:
    """Any size in the units of a finding's series."""
    if measure == "value":
        return money(size, finding.currency, sign=True)
    return quantity(size, measure_unit(measure, finding.unit, finding.currency), sign=True)


def _standing(case: Case, then: Sighting | None) -> list[str]:
    was, now = then.stage if then and then.flagged else None, case.now
    if now is None or not now.flagged:
        if was is None:
            return []
        if case.run and case.finding.period < case.run.first_period + _EDGE:
            return ["It is now too old to show in the run's window."]
        gone = {
            "warning": "The early warning has ended, and no shift is confirmed so far.",
            "lead": "No longer a lead.",
        }
        return [gone.get(was, "No longer flagged.")]
    if now.stage == was:
        return []
    if now.stage == "lead":
        return ["Now a lead." if case.finding.series_id == case.series_id else "Now part of a lead."]
    if was == "lead":
        return [f"No longer a lead, but the {occurrence(now, case.finding.calendar)} stands."]
    if now.stage == "warning":
        return [f"Now an early warning, since {period_name(now.period, case.finding.calendar)}."]
    confirmed = "Confirmed as a shift" if was == "warning" else "Now flagged"
    return [f"{confirmed}: {size_text(case.finding, now)} from {period_name(now.period, case.finding.calendar)}."]


def _size(finding: StoredFinding, then: Sighting, now: Sighting) -> list[str]:
    smaller, larger = sorted((abs(then.size), abs(now.size)))
    if larger <= CLEAR_CHANGE * smaller:
        return []
    verb = "Grown" if abs(now.size) > abs(then.size) else "Shrunk"
    return [f"{verb} from {size_text(finding, then)} to {size_text(finding, now)}."]


def _gainers(case: Case, then: Sighting, now: Sighting) -> list[str]:
    if (lead := case.lead) is None:
        return []
    found = [f"Now of the kind “{KINDS[lead.kind][0]}”."] if now.kind != then.kind else []
    part = 0 if lead.kind == "code" else 1  # a parent code and its child have the same partners
    before, after = ({gainer[part] for gainer in one.gainers} for one in (then, now))
    if joined := [gainer_name(lead, one) for one in lead.gainers if (one.product, one.partner)[part] not in before]:
        found.append(f"Now also up: {listed(joined)}." if before & after else f"Now up: {listed(joined)}.")
    if now.kind == then.kind and (left := sorted(before - after)):
        found.append(f"No longer among the gainers: {listed([country_name(x) if part else x for x in left])}.")
    return found


def _onset(sighting: Sighting, case: Case) -> str:
    since = f"from {period_name(sighting.period, case.finding.calendar)}"
    return f"{since}, as an early warning" if sighting.stage == "warning" else since


def _without_sighting(case: Case) -> tuple[str, ...]:
    if case.run is None:
        return between(case, None, False, 0)
    if case.now is None or not case.now.flagged:
        return ("The current run does not flag it.",)
    return ("Now part of a lead.",) if case.lead else ()
