"""A run's stored leads, whole."""

from collections.abc import Iterator, Sequence
from itertools import starmap

from sqlalchemy import Connection

from tsdash.leads.lead import Lead
from tsdash.leads.records import from_record
from tsdash.store.runs import leads


def load_lead(connection: Connection, run_id: int, key: str) -> Lead | None:
    """The run's lead with this key."""
    return next(iter(load_leads(connection, run_id, [key])), None)


def load_leads(connection: Connection, run_id: int, keys: Sequence[str]) -> list[Lead]:
    """The leads with these keys, in the order of the keys. A key that the run lacks is left out."""
    found = leads.stories(connection, run_id, keys)
    return [from_record(*found[key]) for key in keys if key in found]


def ranked_leads(
    connection: Connection, run_id: int, everything: bool = False, limit: int | None = None
) -> Iterator[Lead]:
    """The default list by rank and then, with `everything`, the leads set aside."""
    return starmap(from_record, leads.ranked_stories(connection, run_id, everything, limit))
