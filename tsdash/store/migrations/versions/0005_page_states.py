"""The Data page's jobs and waiting uploads."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

CODE = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "page_states",
        sa.Column("owner", CODE, nullable=False),
        sa.Column("state", sa.JSON(), nullable=False),
        sa.Column("changed_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("owner", name=op.f("pk_page_states")),
    )
    op.create_table(
        "upload_parts",
        sa.Column("owner", CODE, nullable=False),
        sa.Column("file", sa.Integer(), nullable=False),
        sa.Column("part", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["owner"], ["page_states.owner"], name=op.f("fk_upload_parts_owner")),
        sa.PrimaryKeyConstraint("owner", "file", "part", name=op.f("pk_upload_parts")),
    )
