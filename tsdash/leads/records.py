"""A lead as the store keeps it: the columns that a list needs, and the whole as compressed JSON.

Stored leads outlive releases, so a new field needs a default, and none may be renamed.
"""

import json
import zlib
from dataclasses import asdict
from typing import Any

from tsdash.leads.lead import Balance, DutyAtStake, Held, Lead, Level, Move, Prices, ReporterMove

Record = dict[str, Any]


def to_record(lead: Lead) -> Record:
    """The lead's row, with the rows of what it holds under `held`."""
    columns = ("key", "kind", "flow", "product", "partner", "topic", "direction", "period", "aside", "evidence")
    return {
        **{name: getattr(lead, name) for name in (*columns, "money", "score")},
        "total_id": lead.subject.total_id,
        "gainers": [[gainer.product, gainer.partner] for gainer in lead.gainers],
        "reporters": [move.reporter for move in lead.reporters],
        "duty": lead.duty.high if lead.duty else None,
        "story": zlib.compress(json.dumps(lead, default=vars, separators=(",", ":"), allow_nan=False).encode()),
        "held": [asdict(held) for held in lead.held],
    }


def from_record(rank: int, story: bytes) -> Lead:
    """The lead of a stored row."""
    fields = json.loads(zlib.decompress(story), object_hook=_with_tuples)
    parts = {"balance": Balance, "prices": Prices, "duty": DutyAtStake}
    fields |= {name: part(**fields[name]) for name, part in parts.items() if fields[name]}
    fields |= {
        "rank": rank,
        "subject": _move(fields["subject"]),
        "gainers": tuple(map(_move, fields["gainers"])),
        "reporters": tuple(ReporterMove(**move) for move in fields["reporters"]),
        "held": tuple(Held(**held) for held in fields["held"]),
    }
    return Lead(**fields)


def _move(fields: Record) -> Move:
    levels: Record = {side: Level(**fields[side]) for side in ("before", "after")}
    return Move(**fields | levels)


def _with_tuples(fields: Record) -> Record:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}
