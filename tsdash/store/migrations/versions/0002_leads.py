"""The leads of a run, and the series that they hold."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

CODE = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "leads",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("key", CODE, nullable=False),
        sa.Column("rank", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("flow", CODE, nullable=False),
        sa.Column("product", CODE, nullable=False),
        sa.Column("partner", CODE, nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("direction", sa.Integer(), nullable=False),
        sa.Column("period", sa.Integer(), nullable=False),
        sa.Column("total_id", sa.Integer(), nullable=False),
        sa.Column("aside", sa.Text(), nullable=True),
        sa.Column("evidence", sa.Double(), nullable=False),
        sa.Column("money", sa.Double(), nullable=True),
        sa.Column("duty", sa.Double(), nullable=True),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("gainers", sa.JSON(), nullable=False),
        sa.Column("reporters", sa.JSON(), nullable=False),
        sa.Column("story", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_leads_run_id")),
        sa.PrimaryKeyConstraint("run_id", "key", name=op.f("pk_leads")),
    )
    op.create_index(op.f("ix_leads_run_id_rank"), "leads", ["run_id", "rank"])
    op.create_index(op.f("ix_leads_run_id_product"), "leads", ["run_id", "product"])
    op.create_table(
        "lead_series",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("series_id", sa.Integer(), nullable=False),
        sa.Column("key", CODE, nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("is_total", sa.Boolean(), nullable=False),
        sa.Column("result_rank", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(["run_id"], ["runs.id"], name=op.f("fk_lead_series_run_id")),
        sa.PrimaryKeyConstraint("run_id", "series_id", "key", name=op.f("pk_lead_series")),
        sqlite_with_rowid=False,
    )
