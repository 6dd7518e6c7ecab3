"""The lists of imports and runs."""

from collections.abc import Sequence
from datetime import datetime

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.importing import ImportRecord
from tsdash.runs.choosing import current_ids
from tsdash.store.runs.run_reading import Run
from tsdash.web import access
from tsdash.web.components import formatting as fmt
from tsdash.web.components.parts import table
from tsdash.web.links import url

LISTED = 60
NAMED_FILES = 3


def imports_card(records: Sequence[ImportRecord]) -> Component:
    latest = next((record.id for record in records if not record.undone), None)
    rows = [
        (
            _when(record.at),
            _files(record),
            record.author or fmt.MISSING,
            fmt.count(record.report.series),
            fmt.count(record.report.added),
            fmt.count(record.report.revised),
            _undo(record, latest),
        )
        for record in records[:LISTED]
    ]
    header = ("When (UTC)", "Files", "By", "Series", "Added", "Revised", "")
    return _card("Imports", table(header, rows, words=3, id="data-imports"), len(records), "Nothing is imported yet.")


def runs_card(runs: Sequence[Run]) -> Component:
    current = current_ids(runs)
    rows = [
        (
            _when(run.completed_at),
            html.Div([html.A(f"Run {run.id}", href=url("/", run=run.id)), *_about(run, current), *_notes(run)]),
            fmt.MEASURE_NAMES[run.measure],
            " to ".join(fmt.period_name(period, run.calendar) for period in (run.first_period, run.last_period)),
            "{trend}/{harmonics}/{amplitude}".format_map(run.settings),
            fmt.count(run.summary["series"]),
            fmt.count(run.summary["flagged"]),
        )
        for run in sorted(runs, key=lambda run: run.completed_at, reverse=True)[:LISTED]
    ]
    header = ("When (UTC)", "Run", "Measure", "Window", "A/B/G", "Series", "Flagged")
    return _card("Runs", table(header, rows, words=5, id="data-runs"), len(runs), "Nothing is fitted yet.")


def _card(title: str, listing: Component, count: int, nothing: str) -> Component:
    parts = [html.H2(title, className="card-title"), listing if count else html.P(nothing, className="muted")]
    if count > LISTED:
        parts.append(html.P(f"The latest {LISTED} of {fmt.count(count)}.", className="hint"))
    return html.Section(parts, className="card")


def _when(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M}"


def _files(record: ImportRecord) -> Component:
    names, more = ", ".join(record.files[:NAMED_FILES]), len(record.files) - NAMED_FILES
    summary = html.Summary(names + (f" and {more} more" if more > 0 else ""))
    return html.Details([summary, html.Div("\n".join(record.report.lines()), className="hint lines")])


def _about(run: Run, current: set[int]) -> list[Component | str]:
    state = "Trial" if run.trial else "Current" if run.id in current else None
    return [
        f" · {run.panel_name} ",
        html.Span(state, className="badge warn" if run.trial else "badge") if state else "",
    ]


def _notes(run: Run) -> list[Component]:
    notes = run.summary.get("notes", [])
    if not notes:
        return []
    summary = html.Summary(fmt.plural(len(notes), "note"), className="hint")
    return [html.Details([summary, html.Div("\n".join(notes), className="hint lines")])]


def _undo(record: ImportRecord, latest: int | None) -> Component | str:
    if record.undone:
        return html.Span("Undone", className="badge")
    if record.id != latest or not access.can_write():
        return ""
    return dcc.ConfirmDialogProvider(
        html.Button("Undo", id="data-undo", className="button small"),
        id={"undo-import": record.id},
        message="Take this import's figures out of the store? Stored runs and verdicts stay as they are.",
    )
