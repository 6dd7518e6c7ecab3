"""The findings of a lead.

A lead's own verdict is a finding on its total, so the total's early warning, its shift and the lead are one finding.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import Connection

from tsdash.leads.lead import Lead
from tsdash.runs.leads.stored import load_leads
from tsdash.store.casework import findings, stored
from tsdash.store.casework.findings import Finding, Key
from tsdash.store.casework.sightings import WARNING, Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.casework.verdicts import GROWTH, NEAR
from tsdash.store.runs import leads as lead_rows
from tsdash.store.runs.run_reading import Run
from tsdash.store.tables.base import SERIES

LAG = 4  # periods by which one reporter, or a gainer, may come after the lead's latest month


@dataclass(frozen=True)
class LeadFindings:
    """A lead's own finding, and the others that its verdict covers."""

    lead: Lead
    sighting: Sighting
    own: Finding
    judged: Sighting | None  # what the own finding's verdict was given on
    members: dict[Key, Finding]

    @property
    def key(self) -> Key:
        """What a triage action calls the lead."""
        return "lead", self.lead.key


def sighting_of(run: Run, lead: Lead) -> Sighting:
    """The lead in the form that shifts and warnings have."""
    measure, size = lead.measure, lead.subject.change
    if lead.topic == "price":
        measure, size = "price", (lead.subject.after.price or 0.0) - (lead.subject.before.price or 0.0)
    when = (lead.period, lead.earliest, lead.latest)
    gainers = tuple((gainer.product, gainer.partner) for gainer in lead.gainers)
    return Sighting("lead", run.id, run.last_period, measure, lead.direction, *when, size, True, 0, lead.kind, gainers)


def is_subject(lead: Lead, finding: StoredFinding) -> bool:
    """Whether the finding is on the lead's total, or on that of a parent or child code with the same story."""
    same_trade = finding.scope != SERIES and (finding.flow, finding.partner) == (lead.flow, lead.partner)
    return finding.series_id == lead.subject.total_id or (same_trade and finding.product in lead.related)


def leads_near(connection: Connection, run: Run, known: Sequence[StoredFinding]) -> list[Lead]:
    """The run's leads that may hold one of these findings, by rank."""
    keys = {row.key for row in lead_rows.holders(connection, run.id, sorted({one.series_id for one in known}))}
    products = defaultdict(set)
    for one in known:
        if one.scope != SERIES:
            products[one.flow, one.partner].add(one.product)
    for row in lead_rows.lead_rows(connection, run.id) if products else ():
        codes = products.get((row.flow, row.partner), ())
        if any(code.startswith(row.product) or row.product.startswith(code) for code in codes):
            keys.add(row.key)
    return sorted(load_leads(connection, run.id, sorted(keys)), key=lambda lead: lead.rank)


def findings_of(connection: Connection, run: Run, leads: Sequence[Lead]) -> list[LeadFindings]:
    """In the order of the leads."""
    held = [one for lead in leads for one in lead.held]
    keys = {(one.series_id, rank) for one in held for rank in (one.result_rank, WARNING) if rank is not None}
    shown = findings.of_shifts(connection, run.id, keys)
    of_series, of_product = defaultdict(list), defaultdict(list)
    for one in stored.of_series(connection, [one.series_id for one in held]):
        of_series[one.series_id].append(one)
    codes = [code for lead in leads for code in (lead.product, *lead.related)]
    for one in stored.of_totals(connection, run.panel_id, codes):
        of_product[one.product].append(one)

    found = []
    for lead in leads:
        sighting = sighting_of(run, lead)
        on_totals = [one for code in (lead.product, *lead.related) for one in of_product[code] if is_subject(lead, one)]
        own, judged = _own(lead, sighting, on_totals)
        members = _members(lead, sighting, shown, of_series)
        # The total's own shift is the size by which its row elsewhere is reopened.
        twin = next((one for one in members.values() if _is_same(one, own)), None)
        own = replace(own, height=twin.height if twin else None)
        others = {key: one for key, one in members.items() if not _is_same(one, own)}
        found.append(LeadFindings(lead, sighting, own, judged, others))
    return found


def _own(lead: Lead, now: Sighting, on_totals: Iterable[StoredFinding]) -> tuple[Finding, Sighting | None]:
    def precedence(one: StoredFinding) -> tuple[int, bool, bool]:
        as_lead = one.judged.run_id if one.judged and one.judged.stage == "lead" else 0
        return as_lead, one.status != "new", one.series_id == lead.subject.total_id

    chosen = max((one for one in on_totals if one.covers(now)), key=precedence, default=None)
    if chosen is None:
        return findings.untouched(lead.subject.total_id, now.measure, now.direction, now.period, None), None
    own, then = chosen.as_finding(now), chosen.judged
    if own.status == "closed" and then and now.run_id > then.run_id and abs(now.size) >= GROWTH * abs(then.size) > 0:
        own = replace(own, status="new", outcome=None, reopened=True, earlier=own.outcome)
    return own, then


def _members(
    lead: Lead, now: Sighting, shown: dict[tuple[int, int], Finding], of_series: dict[int, list[StoredFinding]]
) -> dict[Key, Finding]:
    """Its flagged shifts and, from the same months, early warnings and whatever has been acted on."""
    first, last = lead.earliest - NEAR, lead.latest + LAG
    members: dict[Key, Finding] = {}
    for held in lead.held:
        alike = (now.measure, lead.direction if held.role == "subject" else -lead.direction)
        if held.result_rank is not None and (shift := shown.get((held.series_id, held.result_rank))):
            members[held.series_id, held.result_rank] = shift
        warning = shown.get((held.series_id, WARNING))
        if warning and (warning.measure, warning.direction) == alike and first <= warning.period <= last:
            members[held.series_id, WARNING] = warning
        for one in of_series[held.series_id]:
            if (one.measure, one.direction) == alike and first <= one.period <= last:
                members["finding", one.id] = one.as_finding()
    distinct: dict[Key, Finding] = {}
    of_one_series: dict[int, list[Finding]] = defaultdict(list)
    for key, member in members.items():
        if not any(_is_same(member, other) for other in of_one_series[member.series_id]):
            distinct[key] = member
            of_one_series[member.series_id].append(member)
    return distinct


def _is_same(one: Finding, other: Finding) -> bool:
    if one.id or other.id:
        return one.id == other.id
    alike = (one.series_id, one.measure, one.direction) == (other.series_id, other.measure, other.direction)
    return alike and abs(one.period - other.period) <= NEAR
