"""The history under the triage panel: who did what and when, with notes and saved refits."""

from collections.abc import Sequence
from itertools import groupby

from dash import html
from dash.development.base_component import Component
from sqlalchemy import Connection

from tsdash.casework.triage_words import describe, touched
from tsdash.figures.lines import Line, overlay
from tsdash.figures.timeline import Timeline
from tsdash.nlts.codec import unpack
from tsdash.store.casework import findings
from tsdash.store.casework.findings import Entry, Finding
from tsdash.store.runs import run_reading
from tsdash.web.components.parts import chart
from tsdash.web.links import url


def history_list(connection: Connection, found: Sequence[Finding], lead_id: int | None = None) -> Component | None:
    """Newest first, and one line for an action however many of the findings it touched."""
    entries = findings.history_of(connection, [finding.id for finding in found])
    actions = [list(some) for _, some in groupby(entries, key=lambda entry: entry.action_id)]
    if not actions:
        return None
    items = [_item(connection, some, len(found) > 1, lead_id) for some in reversed(actions)]
    return html.Ol(items, className="triage-history", tabIndex=0, title="History")


def _item(connection: Connection, entries: list[Entry], several: bool, lead_id: int | None) -> Component:
    entry = max(entries, key=lambda one: (not one.remark, len(one.after)))
    about = [f"{entry.at:%Y-%m-%d %H:%M} UTC"]
    if several:
        about.append(touched(entries, lead_id))
    if entry.undone:
        about.append("undone")
    return html.Li(
        [
            html.Div([html.B(entry.author), " ", describe(entry)], className="triage-deed"),
            html.Blockquote(entry.note) if entry.note else None,
            _saved_refit(connection, entry) if entry.refit and not entry.undone else None,
            html.Div(" · ".join(about), className="hint"),
        ],
        className="undone" if entry.undone else None,
    )


def _saved_refit(connection: Connection, entry: Entry) -> Component | None:
    """A link while its run exists. After that, the fit that was stored with the finding."""
    refit = entry.refit or {}
    if run_reading.get_run(connection, refit["run"]) is not None:
        address = url("/series", run=refit["run"], id=entry.series_id, shift=refit["rank"] or None, **refit["settings"])
        return html.A("Open the refit", href=address)
    blob = findings.saved_fit(connection, entry.finding_id, entry.version)
    if blob is None:
        return None
    fit = unpack(blob)
    lines = [Line("Observed", fit.y), Line("Fitted", fit.fitted)]
    timeline = Timeline(refit["first_period"], refit["calendar"])
    figure = overlay(lines, timeline, shift=fit.shift.position if fit.shift else None, height=180)
    return chart(figure, "The observed series, with the saved refit over it.", tools=False)
