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
