"""Totals over the reporters; and for each shift its doubt, its observed sizes and its market."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

KEY = ["panel_id", "flow", "product", "origin", "destination"]
FLAG = ["q_value", "share", "basis", "pattern", "reason", "direction", "period", "abs_t"]


def upgrade() -> None:
    with op.batch_alter_table("series") as series:
        series.add_column(sa.Column("scope", sa.Text(), nullable=False, server_default="series"))
        series.add_column(sa.Column("summed_in", sa.Text(), nullable=False, server_default=""))
        series.drop_constraint(op.f("uq_series_panel_id_flow_product_origin_destination"), type_="unique")
        series.create_unique_constraint(op.f("uq_series_key"), [*KEY, "scope", "summed_in"])

    op.add_column("fits", sa.Column("market_line", sa.LargeBinary()))

    op.add_column("results", sa.Column("scope", sa.Text(), nullable=False, server_default="series"))
    for period in ("earliest", "latest", "before_first", "before_last", "after_first", "after_last"):
        op.add_column("results", sa.Column(period, sa.Integer()))
    for level in ("level_before", "level_after"):
        op.add_column("results", sa.Column(level, sa.Double()))
    op.add_column("results", sa.Column("held", sa.Boolean()))
    op.drop_index("ix_results_queue", "results")
    significant = sa.or_(sa.column("q_value") <= sa.literal_column("0.05"), sa.column("held", sa.Boolean()).is_(True))
    only: dict[str, Any] = {"sqlite_where": significant, "postgresql_where": significant}
    op.create_index("ix_results_queue", "results", ["run_id", *FLAG, "scope", "held"], **only)

    for stake in ("tonnes", "money"):
        op.add_column("early_warnings", sa.Column(stake, sa.Double()))
