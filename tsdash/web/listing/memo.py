"""Remembered answers of the database. A complete run never changes, so an answer about it never goes stale."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar

from sqlalchemy import Connection

from tsdash.store.runs import Run

Answer = TypeVar("Answer")

CAPACITY = 256

_answers: OrderedDict[Hashable, Any] = OrderedDict()
_lock = Lock()


def remembered(
    connection: Connection, run: Run, query: Callable[..., Answer], *arguments: Hashable, stamp: Hashable = None
) -> Answer:
    """`stamp` must change with anything outside the run that the answer depends on."""
    # The time tells this run from one that has its number in a store restored meanwhile.
    key = (connection.engine.url, run.id, run.completed_at, query, arguments, stamp)
    with _lock:
        if key in _answers:
            _answers.move_to_end(key)
            return _answers[key]
    answer = query(connection, *arguments)
    with _lock:
        _answers[key] = answer
        if len(_answers) > CAPACITY:
            _answers.popitem(last=False)
    return answer
