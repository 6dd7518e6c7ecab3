"""Duties, imported or typed."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import Connection, Row, func, select

from tsdash.errors import UserError
from tsdash.reference.duties import Duties, Duty
from tsdash.reference.products import CHAPTER, HEADING
from tsdash.reference.rates import parse_rate
from tsdash.store.common import chunks
from tsdash.store.tables.reference import duties

_STANDING = select(duties).where(duties.c.replaced_by.is_(None)).order_by(duties.c.id)


def all_duties(connection: Connection) -> Duties:
    """Every duty that stands, ready to be looked up by product and origin."""
    return Duties(_duty(row) for row in connection.execute(_STANDING))


def product_duties(connection: Connection, product: str) -> Duties:
    """Those that may bear on the product: under its heading, or on its whole chapter."""
    code, heading = duties.c.product, product[:HEADING]
    chapter = [product[:CHAPTER].ljust(digits, "0") for digits in range(CHAPTER, 11, 2)]
    near = code.in_(chapter) | ((code >= heading) & (code < f"{heading}~"))
    return Duties(_duty(row) for row in connection.execute(_STANDING.where(near)))


def latest_duties(connection: Connection, limit: int) -> tuple[int, list[Duty]]:
    """The number that stand, and those of them that were stored last."""
    count = connection.execute(select(func.count()).where(duties.c.replaced_by.is_(None))).scalar_one()
    latest = _STANDING.order_by(None).order_by(duties.c.id.desc()).limit(limit)
    return count, [_duty(row) for row in connection.execute(latest)]


def add_duty(connection: Connection, duty: Duty, author: str) -> int:
    """Store a typed duty, and return its id."""
    same = (duties.c[name] == getattr(duty, name) for name in ("product", "origin", "start", "name"))
    if connection.execute(_STANDING.where(*same)).first():
        raise UserError(f"{duty.name!r} from {duty.start} is there already. Remove it first to change it.")
    return connection.execute(duties.insert().values(_row(duty, author)).returning(duties.c.id)).scalar_one()


def remove_duty(connection: Connection, duty_id: int) -> None:
    """Delete a duty, typed or imported."""
    if not connection.execute(duties.delete().where(duties.c.id == duty_id, duties.c.replaced_by.is_(None))).rowcount:
        raise UserError("This duty has been removed already.")


def merge_duties(connection: Connection, import_id: int, author: str, given: Iterable[Duty]) -> int:
    """Store the duties that are new or have another rate or end, and return their number."""
    stored = {duty.identity: duty for duty in map(_duty, connection.execute(_STANDING))}
    rows, replaced = [], []
    for duty in given:
        old = stored.get(duty.identity)
        if old is None or (old.until, old.rate.text) != (duty.until, duty.rate.text):
            rows.append(_row(duty, author) | {"import_id": import_id})
            replaced += [old.id] if old else []
    for ids in chunks(replaced):
        connection.execute(duties.update().where(duties.c.id.in_(ids)).values(replaced_by=import_id))
    if rows:
        connection.execute(duties.insert(), rows)
    return len(rows)


def restore_duties(connection: Connection, import_id: int) -> None:
    """Take back an import's duties."""
    connection.execute(duties.delete().where(duties.c.import_id == import_id))
    connection.execute(duties.update().where(duties.c.replaced_by == import_id).values(replaced_by=None))


def _duty(row: Row) -> Duty:
    return Duty(row.product, row.origin, row.start, row.until, parse_rate(row.rate), row.name, row.id, row.author)


def _row(duty: Duty, author: str) -> dict[str, Any]:
    kept = {name: getattr(duty, name) for name in ("product", "origin", "start", "until", "name")}
    return kept | {"rate": duty.rate.text, "author": author}
