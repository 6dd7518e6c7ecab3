"""What all tables share."""

from sqlalchemy import MetaData, Text

# Named constraints let a later migration alter them on SQLite too.
metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)

# Byte order in both databases, so that sorting and prefix ranges agree.
Code = Text().with_variant(Text(collation="C"), "postgresql")

# A scope says what a row of `series` is: imported, a total over the reporters, or such a total's unit price.
SERIES, TOTAL, PRICE = "series", "total", "price"
TOTAL_REPORTER = "TOTAL"  # only a name: the scope tells a total from a reporter that is called so


def fitted_measure(scope: str, run_measure: str) -> str:
    """The measure in which a run fits the rows of this scope."""
    return "price" if scope == PRICE else run_measure
