"""Product labels."""

from collections.abc import Collection, Iterable, Mapping

from sqlalchemy import Connection, and_, case, exists, func, or_, select

from tsdash.reference.products import CHAPTER, HEADING, SHORT_ALREADY, ProductNames, is_code
from tsdash.store.bulk import insert_columns
from tsdash.store.common import chunks
from tsdash.store.tables.data import imports, label_revisions, observations, product_labels, series
from tsdash.store.tables.reference import label_codes, own_labels

_CODES_IN_A_QUERY = 900
_HEADINGS_IN_A_QUERY = 100  # for more, reading all labels is as quick


def product_names(connection: Connection, products: Iterable[str] | None = None) -> ProductNames:
    """The names of these products and their parents, or of all. Siblings are read too, to tell them apart."""
    wanted = set(products or ())
    headings = {product[:HEADING] for product in wanted if is_code(product) and len(product) >= HEADING}
    query, code = select(*product_labels.c["product", "label"]), product_labels.c.product
    others = {product[:CHAPTER] if is_code(product) else product for product in wanted}
    if products is not None and len(headings) <= _HEADINGS_IN_A_QUERY and len(others) <= _CODES_IN_A_QUERY // 2:
        below = (and_(code >= heading, code < f"{heading}~") for heading in headings)
        query = query.where(or_(code.in_(others), *below))
    long = func.length(series.c.product) > SHORT_ALREADY
    any_uncoded = products is None or any(len(product) > SHORT_ALREADY for product in wanted)
    uncoded = connection.scalars(select(series.c.product).distinct().where(long)).all() if any_uncoded else ()
    return ProductNames({row.product: row.label for row in connection.execute(query)}, uncoded)


def names_stamp(connection: Connection) -> tuple[int, ...]:
    """It changes whenever the names may have."""
    return tuple(connection.execute(select(func.count(imports.c.id), func.count(case((imports.c.undone, 1))))).one())


def product_labels_for(connection: Connection, codes: Iterable[str]) -> dict[str, str]:
    """The labels of those codes that have one."""
    found: dict[str, str] = {}
    for some in chunks(list(set(codes)), _CODES_IN_A_QUERY):
        among = product_labels.c.product.in_(some)
        found |= {row.product: row.label for row in connection.execute(select(product_labels).where(among))}
    return found


def all_labels(connection: Connection) -> dict[str, str]:
    """Every imported label, by code."""
    return {row.product: row.label for row in connection.execute(select(product_labels))}


def own_label_codes(connection: Connection) -> set[str]:
    """The products whose label came with their figures."""
    return set(connection.scalars(select(own_labels.c.product)))


def mark_own_labels(connection: Connection, import_id: int, codes: Collection[str]) -> None:
    """Note that these products' labels came with their figures."""
    new = sorted(set(codes) - own_label_codes(connection)) if codes else []
    insert_columns(connection, own_labels, {"product": new, "import_id": [import_id] * len(new)})


def stored_products(connection: Connection, products: Iterable[str]) -> set[str]:
    """Those of the keys under which the store holds figures."""
    query = select(series.c.product).distinct().where(exists().where(observations.c.series_id == series.c.id))
    found = (connection.scalars(query.where(series.c.product.in_(some))) for some in chunks(list(set(products))))
    return {product for some in found for product in some}


def codes_given(connection: Connection) -> dict[str, str]:
    """The code that each label of a file without codes was given before."""
    return {row.label: row.product for row in connection.execute(select(label_codes))}


def give_codes(connection: Connection, import_id: int, codes: Mapping[str, str]) -> None:
    """Remember each label's code for later files."""
    columns = {"label": list(codes), "product": list(codes.values())}
    insert_columns(connection, label_codes, {**columns, "import_id": [import_id] * len(codes)})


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
    """Take back an import's labels."""
    for table in (own_labels, label_codes):
        connection.execute(table.delete().where(table.c.import_id == import_id))
    _delete_revised(connection, import_id)
    old = label_revisions.c
    before = select(old.product, old.label).where(old.import_id == import_id, old.label.is_not(None))
    connection.execute(product_labels.insert().from_select(["product", "label"], before))


def _delete_revised(connection: Connection, import_id: int) -> None:
    revised = select(label_revisions.c.product).where(label_revisions.c.import_id == import_id)
    connection.execute(product_labels.delete().where(product_labels.c.product.in_(revised)))
