"""Product labels."""

from collections.abc import Iterable

from sqlalchemy import Connection, select

from tsdash.store.bulk import insert_columns
from tsdash.store.common import chunks
from tsdash.store.tables.data import label_revisions, product_labels

_CODES_IN_A_QUERY = 900


def product_labels_for(connection: Connection, codes: Iterable[str]) -> dict[str, str]:
    """The labels of those codes that have one."""
    found: dict[str, str] = {}
    for some in chunks(list(set(codes)), _CODES_IN_A_QUERY):
        among = product_labels.c.product.in_(some)
        found |= {row.product: row.label for row in connection.execute(select(product_labels).where(among))}
    return found


def merge_labels(connection: Connection, import_id: int, labels: dict[str, str]) -> int:
    """Store the labels that are new or changed, and return their number."""
    old = product_labels_for(connection, labels)
    codes = [code for code, label in labels.items() if old.get(code) != label]
    before = [old.get(code) for code in codes]
    insert_columns(
        connection, label_revisions, {"import_id": [import_id] * len(codes), "product": codes, "label": before}
    )
    _delete_revised(connection, import_id)
    insert_columns(connection, product_labels, {"product": codes, "label": [labels[code] for code in codes]})
    return len(codes)


def restore_labels(connection: Connection, import_id: int) -> None:
    _delete_revised(connection, import_id)
    old = label_revisions.c
    before = select(old.product, old.label).where(old.import_id == import_id, old.label.is_not(None))
    connection.execute(product_labels.insert().from_select(["product", "label"], before))


def _delete_revised(connection: Connection, import_id: int) -> None:
    revised = select(label_revisions.c.product).where(label_revisions.c.import_id == import_id)
    connection.execute(product_labels.delete().where(product_labels.c.product.in_(revised)))
