"""Triage on a series' page: what the verdict is on, and the verdicts that the series has had besides."""

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.triage_words import finding_name, occurrence
from tsdash.runs.flags import Limits
from tsdash.store.casework import findings, stored
from tsdash.store.casework.findings import Entry
from tsdash.store.casework.sightings import WARNING, Sighting
from tsdash.store.casework.stored import StoredFinding
from tsdash.store.database import Store
from tsdash.store.runs import sighted
from tsdash.store.runs.run_reading import Run
from tsdash.web.links import case_url, url
from tsdash.web.triage import panel


def cards(store: Store, run: Run, series_id: int, rank: int) -> list[Component]:
    """`rank` is that of the shift on show, or WARNING."""
    with store.read() as connection:
        shown = sighted.in_run(connection, run, [series_id], Limits())[series_id]
        judged = next((one for one in shown if one.rank == rank), None)
        others = [one for one in stored.of_series(connection, [series_id]) if not (judged and one.covers(judged))]
        earlier = _earlier_verdicts(connection, run, others)
    if judged is None:
        return earlier
    about: list[Component | str] = [f"On the {occurrence(judged, run.calendar)}."]
    if rival := _rival(judged, shown):
        address = url("/series", run=run.id, id=series_id, shift="warning" if rival.rank == WARNING else rival.rank)
        about += [" Or judge the ", html.A(occurrence(rival, run.calendar), href=address), "."]
    return [*earlier, panel.panel_for(store, run.id, [(series_id, rank)], about=about)]


def _rival(judged: Sighting, shown: list[Sighting]) -> Sighting | None:
    """The early warning beside a shift, or the strongest shift beside a warning."""
    return next((one for one in shown if (one.stage == "warning") != (judged.stage == "warning")), None)


def _earlier_verdicts(connection: Connection, run: Run, others: list[StoredFinding]) -> list[Component]:
    past: dict[int, list[Entry]] = {}
    for entry in findings.history_of(connection, [one.id for one in others]):
        if entry.stands and entry.author != findings.AUTOMATIC:
            past.setdefault(entry.finding_id, []).append(entry)
    newest_first = sorted((one for one in others if one.id in past), key=lambda one: -past[one.id][-1].action_id)
    if not newest_first:
        return []
    items = html.Ul([_item(one, past[one.id], run) for one in newest_first], className="earlier-verdicts")
    title = html.H2("Other verdicts on this series", className="card-title")
    return [html.Section([title, items], id="earlier-verdicts", className="card")]


def _item(finding: StoredFinding, entries: list[Entry], run: Run) -> Component:
    given = next((entry for entry in reversed(entries) if "status" in entry.after), entries[-1])
    note = next((entry.note for entry in reversed(entries) if entry.note), None)
    link = html.A(finding_name(finding, run.measure), href=case_url(finding.id))
    return html.Li(
        [
            html.Div([panel.status_badge(finding.as_finding()), link], className="row"),
            html.Blockquote(note) if note else None,
            html.Div(f"{given.author} · {given.at:%Y-%m-%d}", className="hint"),
        ]
    )
