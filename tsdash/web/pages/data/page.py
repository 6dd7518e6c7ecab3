"""The Data page put together, from the store and the analyst's own uploads and jobs."""

from dash import dcc, html
from dash.development.base_component import Component

from tsdash.importing import Report, list_imports
from tsdash.store.data.panels import has_observations
from tsdash.store.database import Store
from tsdash.store.runs.run_reading import list_runs
from tsdash.web import access
from tsdash.web.components import formatting as fmt
from tsdash.web.limits import MAX_UPLOAD_BYTES, UPLOAD_PATH, UPLOAD_TOO_LARGE
from tsdash.web.pages.data import forms, jobs, previews, steps
from tsdash.web.pages.data.fetching import fetch_card
from tsdash.web.pages.data.history import imports_card, runs_card
from tsdash.web.pages.data.page_state import Job, PageState, Upload

POLL_MS = 400
FORMATS = (
    "Downloads from Eurostat, UN Comtrade, Trade Map or a national office, or your own table in CSV, xlsx or Parquet; "
    f"also in gz, zip or 7z. Product names, code changes and duties too. Up to {MAX_UPLOAD_BYTES >> 20} MB at a time."
)


def layout(store: Store, query: dict[str, str]) -> Component:
    state = jobs.my_state(store)  # read first, so that a job that ends meanwhile is still followed up
    jobs.mark_shown(store, state)
    # A job that ended before a page could show it still has to lead somewhere.
    job = state.job or (Job("Finishing") if state.unshown and state.landing else None)
    with store.read() as connection:
        runs, has_series = list_runs(connection), has_observations(connection)
    work: list[Component]
    if not access.can_write():
        work = [
            html.P("A viewer can see what is in the store. Importing and fitting are for analysts.", className="notice")
        ]
    elif job is not None:
        work = [_job_card(job)]
    else:
        cards = html.Div([_import_card(state), _fit_card(state, has_series)], className="data-steps")
        fetching = [] if state.upload else [fetch_card(store, state)]  # waiting files come first
        work = [*_error(state), *_missed_landing(state), *fetching, cards]
    head = html.Div(html.H1("Data"), className="page-head")
    body = html.Div([*work, imports_card(list_imports(store)), runs_card(runs)], className="stack")
    return html.Div([head, body], className="page data")


def progress(job: Job) -> list[Component]:
    if not job.total:
        return [html.P(f"{job.stage}…"), html.Progress()]
    amount = fmt.percent(100 * job.done // job.total)
    if job.stage == steps.FITTING:
        amount = f"{fmt.count(job.done)} of {fmt.count(job.total)} series"
    return [html.P(f"{job.stage}: {amount}"), html.Progress(value=str(job.done), max=str(job.total))]


def _job_card(job: Job) -> Component:
    return html.Section(
        [
            html.Div(progress(job), id="data-progress", role="status"),
            html.P("You can leave this page; the work goes on.", className="hint"),
            dcc.Interval(id="data-poll", interval=POLL_MS),
        ],
        className="card",
    )


def _error(state: PageState) -> list[Component]:
    return [html.P(state.error, id="data-error", className="notice error", role="alert")] if state.error else []


def _missed_landing(state: PageState) -> list[Component]:
    """For an analyst who was on another page when the fit ended."""
    landing = state.landing
    if landing is None or landing.told:
        return []
    link = html.A("Open its queue", href=landing.address)
    return [
        html.P([f"The fit has finished. {landing.remark} ", link], id="data-fitted", className="notice", role="status")
    ]


def _import_card(state: PageState) -> Component:
    if state.upload is not None:
        content = _review(state.upload)
    else:
        limit = {"data-limit": MAX_UPLOAD_BYTES, "data-too-large": UPLOAD_TOO_LARGE, "data-path": UPLOAD_PATH}
        words = [html.B("Drop files here, or choose them"), html.Span(FORMATS, className="hint")]
        content = [html.Button(words, id="data-drop", **limit)]  # type: ignore[arg-type]
        if state.imported is not None:
            done = "Imported. Fit to bring the queue up to date." if state.imported.changed else "Nothing was new."
            content = [html.P(done, id="data-imported", className="notice"), _report(state.imported), *content]
    return html.Section([html.H2("Import files", className="card-title"), *content], className="card")


def _review(upload: Upload) -> list[Component]:
    report = upload.report
    status: list[Component]
    if report is None:
        status = [html.P(", ".join(upload.names) + ": not imported.", className="muted")]
    else:
        text = "Nothing is stored yet. This is what the import would do:"
        status = [html.P(text if report.changed else "The store has all of this already."), _report(report)]
    fields = [forms.control("import", field, upload.form.get(field.name)) for field in forms.IMPORT_FIELDS]
    options = html.Details(
        [html.Summary("Options"), html.Div(fields, className="data-fields")],
        open=not upload.previews or bool(upload.form),
    )
    buttons = [
        html.Button(
            "Import",
            id="data-confirm",
            value=upload.token,
            className="button primary",
            disabled=not (report and report.changed),
        ),
        html.Button("Check again", id="data-check", className="button"),
        html.Button("Discard", id="data-discard", className="button quiet"),
    ]
    return [*status, *map(previews.section, upload.previews), options, html.Div(buttons, className="row data-buttons")]


def _report(report: Report) -> Component:
    facts = [part for name, text in report.facts() for part in (html.Dt(name), html.Dd(text))]
    notes = [html.P(note, className="notice warn") for note in report.notes]
    return html.Div([html.Dl(facts), *notes], id="data-report")


def _fit_card(state: PageState, has_series: bool) -> Component:
    fields = [forms.control("fit", field) for field in forms.FIT_FIELDS]
    look = "button" if state.upload else "button primary"
    hint = "Fits every series and opens the new queue. Earlier runs and all verdicts are kept."
    return html.Section(
        [
            html.H2("Fit", className="card-title"),
            html.P(hint if has_series else "Fetch or import some figures first.", className="hint"),
            html.Div([forms.control("fit", field) for field in (forms.MEASURE, forms.TRIAL)], className="row"),
            html.Details([html.Summary("Model and window"), html.Div(fields, className="data-fields narrow")]),
            html.Button("Start the fit", id="data-fit", className=look, disabled=not has_series),
        ],
        className="card",
    )
