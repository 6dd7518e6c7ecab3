"""Trial runs, and a run chosen as the current one; what a verdict was given on, and reminders."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("runs", sa.Column("trial", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("runs", sa.Column("chosen_at", sa.DateTime()))
    op.add_column("findings", sa.Column("judged", sa.JSON(none_as_null=True)))
    op.add_column("findings", sa.Column("remind_on", sa.Text()))
    op.add_column("history", sa.Column("remark", sa.Text()))
