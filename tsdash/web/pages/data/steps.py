"""The long steps of the Data page: checking files, importing them, and fitting."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from tsdash.errors import UserError
from tsdash.importing import Report, import_files
from tsdash.importing.choices import Choice
from tsdash.importing.preview import Preview
from tsdash.runs.choosing import standing
from tsdash.runs.leads.searching import refresh_leads
from tsdash.runs.run import run_panels
from tsdash.runs.settings import Settings
from tsdash.store.database import Store
from tsdash.update import FITTING
from tsdash.web import limits
from tsdash.web.links import url
from tsdash.web.pages.data import jobs, uploading
from tsdash.web.pages.data.forms import import_options
from tsdash.web.pages.data.jobs import Worker
from tsdash.web.pages.data.page_state import Landing, PageState, Upload, read_state
from tsdash.web.pages.data.previews import changed_choices

States = Sequence[Mapping[str, Any]]  # of a callback


def take_upload(store: Store) -> None:
    """Store the request's files, and check them."""
    _check(store, uploading.receive)


def check(store: Store, form: dict[str, str], preview_fields: States) -> None:
    """A dry run of the waiting files."""
    import_options(form)

    def prepare(worker: Worker) -> None:
        with worker.state() as state:
            upload = _waiting(state)
            upload.choices |= changed_choices(upload.previews, preview_fields)
            upload.form, upload.report = form, None

    _check(store, prepare)


def forget_choice(store: Store, key: object) -> None:
    """Check the files again, with one header left to be guessed."""

    def prepare(worker: Worker) -> None:
        with worker.state() as state:
            upload = _waiting(state)
            upload.choices |= {preview.key: Choice() for preview in upload.previews if preview.key == key}
            upload.report = None

    _check(store, prepare)


def confirm(store: Store, form: dict[str, str], preview_fields: States, shown: object) -> None:
    """Import exactly what the report on show describes."""

    def prepare(worker: Worker) -> None:
        upload = _waiting(read_state(store, worker.owner))
        if shown != upload.token:
            raise UserError("Other files have been dropped since this report. Reload the page to see theirs.")
        if upload.report is None or form != upload.form or changed_choices(upload.previews, preview_fields):
            raise UserError("The options have changed since this report. Press Check again, then import.")

    def work(worker: Worker) -> None:
        report = _import(worker, dry_run=False)
        if report.duties and refresh_leads(store):
            report.note("The leads were found again with these duties.")
        with worker.state() as state:
            state.imported, state.upload = report, None

    jobs.start(store, "Importing", limits.upload_slot(), work, prepare)


def fit(store: Store, settings: Settings) -> None:
    """Fit every panel, and land in the queue of the largest."""

    def work(worker: Worker) -> None:
        skipped: list[str] = []
        runs = run_panels(store, settings, partial(worker.advance, FITTING), skipped=skipped.append)
        with store.read() as connection:
            remarks = [*(f"Skipped: {reason}." for reason in skipped), standing(connection, runs[-1])]
        with worker.state() as state:
            state.imported = None
            state.landing = Landing(url("/", run=runs[-1].id), " ".join(filter(None, remarks)))

    jobs.start(store, "Reading the series", limits.fit_slot(), work)


def _check(store: Store, prepare: Callable[[Worker], None]) -> None:
    def work(worker: Worker) -> None:
        previews: list[Preview] = []
        report = None
        try:
            report = _import(worker, dry_run=True, previews=previews)
        finally:  # after a refusal, the previews are the way to put it right
            with worker.state() as state:
                upload = _waiting(state)
                upload.report, upload.previews = report, previews

    jobs.start(store, "Checking the files", limits.upload_slot(), work, prepare)


def _import(worker: Worker, *, dry_run: bool, previews: list[Preview] | None = None) -> Report:
    upload = _waiting(read_state(worker.store, worker.owner))
    choices = dict(upload.choices)
    # How numbers and dates are written belongs to a layout too, and is remembered with it.
    if not dry_run and (notation := {name: upload.form[name] for name in upload.form.keys() & {"decimal", "dates"}}):
        choices |= {shown.key: replace(shown.choice, **notation) for shown in upload.previews if shown.columns}  # type: ignore[arg-type]
    with uploading.waiting_files(worker, upload) as paths:
        return import_files(
            worker.store,
            paths,
            import_options(upload.form),
            dry_run=dry_run,
            author=worker.owner,
            progress=worker.advance,
            choices=choices,
            previews=previews,
        )


def _waiting(state: PageState) -> Upload:
    if state.upload is None:
        raise UserError("No files are waiting. Drop them again.")
    return state.upload
