"""The series and totals of one product, found through the index of the series' keys and never by a scan."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, ScalarSelect, func, select

from tsdash.store.common import chunks
from tsdash.store.tables.data import series
from tsdash.store.tables.leads import leads

FLOWS = ("import", "export")


def traded_products(connection: Connection, panel_id: int, flow: str, prefix: str = "") -> list[str]:
    """The panel's products that begin with the prefix, in order. It takes one look-up a product."""

    def least(after: Any) -> ScalarSelect[str]:
        keys = series.alias()
        of_flow = keys.c.panel_id == panel_id, keys.c.flow == flow, keys.c.is_trade
        within = after(keys.c.product), keys.c.product < prefix + "\U0010ffff"
        return select(func.min(keys.c.product)).where(*of_flow, *within).scalar_subquery()

    found = select(least(lambda product: product >= prefix).label("product")).cte(recursive=True)
    following = least(lambda product: product > found.c.product).correlate(found)
    found = found.union_all(select(following).where(found.c.product.is_not(None)))
    return sorted(connection.scalars(select(found.c.product).where(found.c.product.is_not(None))))


def product_keys(
    connection: Connection, panel_id: int, flow: str, products: Sequence[str], scope: str, limit: int
) -> list[Row[Any]]:
    """Id, product, partner, reporter, unit and currency of the products' trade, up to `limit` rows."""
    sides = ("origin", "destination") if flow == "import" else ("destination", "origin")
    query = select(*series.c[("id", "product", *sides, "unit", "currency")]).where(
        series.c.panel_id == panel_id, series.c.flow == flow, series.c.scope == scope, series.c.is_trade
    )
    found: list[Row[Any]] = []
    for some in chunks(products):
        found += connection.execute(query.where(series.c.product.in_(some)).limit(limit - len(found)))
    return found


def best_leads(connection: Connection, run_id: int, flow: str, products: Sequence[str], limit: int) -> list[Row[Any]]:
    """Key, rank and period of the products' first leads, without those set aside."""
    query = select(*leads.c["key", "rank", "period"]).where(
        leads.c.run_id == run_id, leads.c.flow == flow, leads.c.aside.is_(None)
    )
    # Sorted here: asked for an order, SQLite would walk all leads by rank.
    found = [row for some in chunks(products) for row in connection.execute(query.where(leads.c.product.in_(some)))]
    return sorted(found, key=lambda row: row.rank)[:limit]
