"""What each analyst has under way on the Data page. It is kept on the server, so a reload loses nothing."""

import secrets
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from flask import Flask, current_app

from tsdash import failures
from tsdash.errors import UserError
from tsdash.importing import Report
from tsdash.web import access

_EXTENSION = "tsdash.desks"


@dataclass
class Upload:
    """Files that wait for the analyst's yes. Their folder goes when the upload does."""

    folder: TemporaryDirectory[str]
    paths: list[Path]
    form: dict[str, str] = field(default_factory=dict)
    report: Report | None = None  # of the dry run with that form
    token: str = field(default_factory=secrets.token_hex)  # tells it from an upload that another tab still shows


@dataclass
class Job:
    stage: str
    done: int = 0
    total: int = 0

    def advance(self, stage: str, done: int, total: int) -> None:
        self.stage, self.done, self.total = stage, done, total


@dataclass
class Landing:
    """Where to go when a job has ended, and what to say there."""

    address: str
    remark: str
    told: bool = False


@dataclass
class Desk:
    upload: Upload | None = None
    job: Job | None = None
    imported: Report | None = None
    error: str | None = None
    landing: Landing | None = None
    _unshown: Job | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def job_to_follow(self) -> Job | None:
        """The job under way, or one that ended before a page could show it and still has to lead somewhere."""
        with self._lock:
            unshown, self._unshown = self._unshown, None
            return self.job or (unshown if self.landing else None)

    def require_idle(self) -> None:
        if self.job is not None:
            raise UserError("Your last import or fit is still under way. Wait until it has finished.")

    def discard_upload(self) -> None:
        upload, self.upload = self.upload, None
        if upload is not None:
            upload.folder.cleanup()

    def start(self, stage: str, slot: AbstractContextManager[None], work: Callable[[Job], None]) -> None:
        """Work in a thread of its own. The slot is taken here, so that a refusal reaches the caller."""
        with self._lock:
            self.require_idle()
            held = ExitStack()
            held.enter_context(slot)
            self.job = self._unshown = job = Job(stage)
            self.error = self.landing = None
        threading.Thread(target=self._run, args=(job, held, work), name="tsdash-data", daemon=True).start()

    def _run(self, job: Job, held: ExitStack, work: Callable[[Job], None]) -> None:
        try:
            with held:
                work(job)
        except Exception as error:
            self.error = failures.report(error, job.stage).sentence
        finally:
            self.job = None


def install(server: Flask) -> None:
    server.extensions[_EXTENSION] = {}


def my_desk() -> Desk:
    desks: dict[str, Desk] = current_app.extensions[_EXTENSION]
    return desks.setdefault(access.current_user(), Desk())
