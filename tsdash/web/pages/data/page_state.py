"""An analyst's uploads and jobs on the Data page. They are in the store, so every server process sees the same."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from typing import Any

from tsdash.importing import Report
from tsdash.importing.choices import Choice
from tsdash.importing.history import stored_report
from tsdash.importing.preview import Preview
from tsdash.store.access import page_states
from tsdash.store.database import Store


@dataclass
class Upload:
    """Files that wait for the analyst's yes."""

    names: list[str]
    form: dict[str, str] = field(default_factory=dict)
    report: Report | None = None  # of the dry run with that form
    choices: dict[str, Choice] = field(default_factory=dict)  # by header
    previews: list[Preview] = field(default_factory=list)  # of that dry run, also if it failed
    token: str = field(default_factory=secrets.token_hex)  # tells it from an upload that another tab still shows


@dataclass
class Job:
    """How far the work has come."""

    stage: str
    done: int = 0
    total: int = 0


@dataclass
class Landing:
    """Where to go when a job has ended, and what to say there."""

    address: str
    remark: str
    told: bool = False


@dataclass
class PageState:
    """Stored as JSON: a new field needs a default, and no migration."""

    upload: Upload | None = None
    job: Job | None = None
    imported: Report | None = None
    error: str | None = None
    landing: Landing | None = None
    fetch_form: dict[str, Any] = field(default_factory=dict)  # of a fetch that has not succeeded yet
    unshown: bool = False  # no page has shown the latest job yet


def read_state(store: Store, owner: str) -> PageState:
    """A copy, which changes nothing."""
    with store.read() as connection:
        return _decoded(page_states.load(connection, owner))


@contextmanager
def edit_state(store: Store, owner: str, wait: float | None = None) -> Iterator[PageState]:
    """Change the state in one transaction. Its waiting files go when its upload does."""
    with store.write(wait) as connection:
        state = _decoded(page_states.load(connection, owner))
        yield state
        page_states.save(connection, owner, asdict(state))
        if state.upload is None:
            page_states.delete_files(connection, owner)


def _decoded(stored: dict[str, Any]) -> PageState:
    state = PageState(**stored)
    if upload := stored.get("upload"):
        state.upload = Upload(**upload | {"report": upload["report"] and stored_report(upload["report"])})
        state.upload.choices = {key: Choice(**choice) for key, choice in upload.get("choices", {}).items()}
        state.upload.previews = [Preview.from_json(preview) for preview in upload.get("previews", [])]
    if job := stored.get("job"):
        state.job = Job(**job)
    if imported := stored.get("imported"):
        state.imported = stored_report(imported)
    if landing := stored.get("landing"):
        state.landing = Landing(**landing)
    return state
