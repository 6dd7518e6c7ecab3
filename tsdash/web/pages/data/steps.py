"""The long steps of the Data page: checking files, importing them, and fitting."""

from functools import partial

from tsdash.errors import UserError
from tsdash.importing import import_files
from tsdash.runs.run import run_panels
from tsdash.runs.settings import Settings
from tsdash.store.database import Store
from tsdash.web import access, limits
from tsdash.web.links import url
from tsdash.web.pages.data.forms import import_options
from tsdash.web.pages.data.jobs import Desk, Job, Landing, Upload

FITTING = "Fitting"


def check(store: Store, desk: Desk, form: dict[str, str]) -> None:
    """A dry run of the waiting files."""
    upload, options = _waiting(desk), import_options(form)

    def work(job: Job) -> None:
        upload.form, upload.report = form, None
        upload.report = import_files(store, upload.paths, options, dry_run=True, progress=job.advance)

    desk.start("Checking the files", limits.upload_slot(), work)


def confirm(store: Store, desk: Desk, form: dict[str, str], shown: object) -> None:
    """Import exactly what the report on show describes."""
    upload, author = _waiting(desk), access.current_user()
    if shown != upload.token:
        raise UserError("Other files have been dropped since this report. Reload the page to see theirs.")
    if upload.report is None or form != upload.form:
        raise UserError("The options have changed since this report. Press Check again, then import.")

    def work(job: Job) -> None:
        desk.imported = import_files(store, upload.paths, import_options(form), author=author, progress=job.advance)
        desk.discard_upload()

    desk.start("Importing", limits.upload_slot(), work)


def fit(store: Store, desk: Desk, settings: Settings) -> None:
    """Fit every panel, and land in the queue of the largest."""

    def work(job: Job) -> None:
        skipped: list[str] = []
        runs = run_panels(store, settings, partial(job.advance, FITTING), skipped=skipped.append)
        desk.imported = None
        desk.landing = Landing(url("/", run=runs[-1].id), " ".join(f"Skipped: {reason}." for reason in skipped))

    desk.start("Reading the series", limits.fit_slot(), work)


def _waiting(desk: Desk) -> Upload:
    if desk.upload is None:
        raise UserError("No files are waiting. Drop them again.")
    return desk.upload
