"""Duties, code changes, and where a product's label or code came from."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

CODE = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _of_import(table: str, column: str = "import_id") -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], ["imports.id"], name=op.f(f"fk_{table}_{column}"))


def upgrade() -> None:
    op.create_table(
        "own_labels",
        sa.Column("product", CODE, nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        _of_import("own_labels"),
        sa.PrimaryKeyConstraint("product", name=op.f("pk_own_labels")),
    )
    # The labels that came with figures, unless a list of names has replaced them since.
    op.execute(
        "INSERT INTO own_labels (product, import_id) SELECT product, import_id FROM"
        " (SELECT product, max(import_id) AS import_id FROM label_revisions GROUP BY product) AS latest"
        " JOIN imports ON imports.id = latest.import_id WHERE imports.source NOT LIKE '%Product labels%'"
    )
    op.create_table(
        "label_codes",
        sa.Column("label", CODE, nullable=False),
        sa.Column("product", CODE, nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        _of_import("label_codes"),
        sa.PrimaryKeyConstraint("label", name=op.f("pk_label_codes")),
    )
    op.create_table(
        "code_changes",
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("old", CODE, nullable=False),
        sa.Column("new", CODE, nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=False),
        _of_import("code_changes"),
        sa.PrimaryKeyConstraint("year", "old", "new", name=op.f("pk_code_changes")),
    )
    op.create_table(
        "duties",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("product", CODE, nullable=False),
        sa.Column("origin", CODE, nullable=False),
        sa.Column("start", sa.Date(), nullable=False),
        sa.Column("until", sa.Date(), nullable=True),
        sa.Column("rate", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("import_id", sa.Integer(), nullable=True),
        sa.Column("replaced_by", sa.Integer(), nullable=True),
        _of_import("duties"),
        _of_import("duties", "replaced_by"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_duties")),
        sqlite_autoincrement=True,
    )
