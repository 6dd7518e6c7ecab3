"""The long steps of the Data page: checking files, importing them, and fitting."""

from collections.abc import Callable
from functools import partial

from tsdash.errors import UserError
from tsdash.importing import Report, import_files
from tsdash.runs.choosing import standing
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


def take_upload(store: Store) -> None:
    """Store the request's files, and check them."""
    _check(store, {}, uploading.receive)


def check(store: Store, form: dict[str, str]) -> None:
    """A dry run of the waiting files."""
    import_options(form)

    def prepare(worker: Worker) -> None:
        with worker.state() as state:
            upload = _waiting(state)
            upload.form, upload.report = form, None

    _check(store, form, prepare)


def confirm(store: Store, form: dict[str, str], shown: object) -> None:
    """Import exactly what the report on show describes."""

    def prepare(worker: Worker) -> None:
        upload = _waiting(read_state(store, worker.owner))
        if shown != upload.token:
            raise UserError("Other files have been dropped since this report. Reload the page to see theirs.")
        if upload.report is None or form != upload.form:
            raise UserError("The options have changed since this report. Press Check again, then import.")

    def work(worker: Worker) -> None:
        report = _import(worker, form, dry_run=False)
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


def _check(store: Store, form: dict[str, str], prepare: Callable[[Worker], None]) -> None:
    def work(worker: Worker) -> None:
        report = _import(worker, form, dry_run=True)
        with worker.state() as state:
            _waiting(state).report = report

    jobs.start(store, "Checking the files", limits.upload_slot(), work, prepare)


def _import(worker: Worker, form: dict[str, str], *, dry_run: bool) -> Report:
    with uploading.waiting_files(worker, _waiting(read_state(worker.store, worker.owner))) as paths:
        options = import_options(form)
        return import_files(worker.store, paths, options, dry_run=dry_run, author=worker.owner, progress=worker.advance)


def _waiting(state: PageState) -> Upload:
    if state.upload is None:
        raise UserError("No files are waiting. Drop them again.")
    return state.upload
