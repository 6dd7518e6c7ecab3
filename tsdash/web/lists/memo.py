"""Remembered answers of the database. A complete run never changes, so an answer about it never goes stale."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, TypeVar

from sqlalchemy import Connection

from tsdash.reference.products import ProductNames
from tsdash.store.data.labels import names_stamp, product_names
from tsdash.store.lists.census import Census, load_census
from tsdash.store.runs.run_reading import Run

Answer = TypeVar("Answer")


@dataclass
class _Entry:
    working: Lock = field(default_factory=Lock)
    answer: Any = None


class Memo:
    """Keeps the answers that were used last. Whoever asks for one that is being worked out waits for that work."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._lock = capacity, Lock()
        self._entries: OrderedDict[Hashable, _Entry] = OrderedDict()

    def get(self, connection: Connection, run: Run, question: Hashable, work_out: Callable[[], Answer]) -> Answer:
        """`question` must change with anything outside the run that the answer depends on."""
        # The time tells this run from one that has its number in a store restored meanwhile.
        key = (connection.engine.url, run.id, run.completed_at, question)
        with self._lock:
            entry = self._entries.setdefault(key, _Entry())
            self._entries.move_to_end(key)
            if len(self._entries) > self._capacity:
                self._entries.popitem(last=False)
        with entry.working:
            if entry.answer is None:
                entry.answer = work_out()
            answer: Answer = entry.answer
        return answer


whole_runs = Memo(6)  # each takes 130 bytes a shift
parts = Memo(128)
_names = Memo(4)


def census(connection: Connection, run: Run, scope: str) -> Census:
    """The keys of the run's series, or of its totals."""
    return parts.get(connection, run, "census", lambda: load_census(connection, run.id))[scope]


def names(connection: Connection, run: Run) -> ProductNames:
    """The names of all products. They are the same object until the next import, so its short names are kept."""
    return _names.get(connection, run, names_stamp(connection), lambda: product_names(connection))
