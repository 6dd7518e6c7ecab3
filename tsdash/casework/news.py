"""What a run has brought, against the one before it: the matter of a digest."""

from dataclasses import replace
from typing import Any

from sqlalchemy import Connection, Row

from tsdash.casework import novelty
from tsdash.casework.cases.case import Case
from tsdash.casework.cases.changes import between
from tsdash.casework.cases.gathering import cases_in, unmerged_cases
from tsdash.casework.cases.merging import merged
from tsdash.casework.lead_verdicts import lead_states
from tsdash.casework.novelty import Novelty
from tsdash.leads.lead import Lead
from tsdash.runs.flags import Limits
from tsdash.runs.leads.stored import load_leads
from tsdash.store.casework import findings
from tsdash.store.casework.sightings import WARNING
from tsdash.store.lists import latest
from tsdash.store.runs.run_reading import Run, previous_run


def new_leads(connection: Connection, run: Run) -> list[tuple[Lead, Novelty]]:
    """Those of the default list that are new and not closed, by rank."""
    why = novelty.of_leads(connection, run)
    leads = sorted(
        (one for one in load_leads(connection, run.id, list(why)) if not one.aside), key=lambda one: one.rank
    )
    states = lead_states(connection, run, leads)
    return [(lead, why[lead.key]) for lead in leads if states[lead.key].status != "closed"]


def new_warnings(connection: Connection, run: Run) -> list[Row[Any]]:
    """The early warnings that are new and not closed, the most money first. In a first run all are new."""
    ids = latest.warnings(connection, run.id)["id"].astype(int).tolist()
    new = novelty.new_warnings(connection, run, ids) if previous_run(connection, run) else set(ids)
    found = findings.of_shifts(connection, run.id, [(series_id, WARNING) for series_id in new])
    rows = latest.rows(connection, run.id, sorted(key[0] for key, one in found.items() if one.status != "closed"))
    return sorted(rows, key=lambda row: (-abs(row.money or 0), -abs(row.difference)))


def changed_cases(connection: Connection, run: Run) -> list[Case]:
    """The run's cases with what has changed in them since the previous run, or with a reminder that is due."""
    cases = [case for case in unmerged_cases(connection) if case.run and case.run.id == run.id]
    previous = previous_run(connection, run)
    earlier = cases_in(connection, previous, [one for case in cases for one in case.findings]) if previous else []
    was = {one.id: case for case in earlier for one in case.findings}

    def since_previous(case: Case) -> tuple[str, ...]:
        then, judged = was.get(case.id), case.finding.judged
        if previous and then and not (judged and judged.run_id >= previous.id):
            return between(case, then.now, then.series_id == case.series_id, previous.last_period)
        return case.changes

    changed = [
        replace(case, changes=(f"The reminder for {case.remind_on} is due.", *case.changes)) if case.is_due else case
        for case in merged(replace(case, changes=since_previous(case)) for case in cases)
        if case.changes or case.is_due
    ]
    return sorted(changed, key=lambda case: (not case.is_due, case.lead.rank if case.lead else float("inf"), case.id))


def morning_count(connection: Connection, run: Run) -> int:
    """The number of series with a shift that is new, began lately and is not closed."""
    why = novelty.of_shifts(connection, run, previous_run(connection, run), Limits())
    found = findings.of_shifts(connection, run.id, [key for key, reason in why.items() if reason == "lately"])
    return len({series_id for (series_id, _), one in found.items() if one.status != "closed"})
