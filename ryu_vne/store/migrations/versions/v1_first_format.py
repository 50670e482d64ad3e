"""Networks, tenants, drains, events and leadership."""

from alembic import op
from sqlalchemy import BigInteger, Column, Double, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "vne_networks",
        Column("tenant", Text, primary_key=True),
        Column("name", Text, primary_key=True),
        Column("body", Text, nullable=False),
    )
    op.create_table("vne_tenants", Column("name", Text, primary_key=True), Column("body", Text, nullable=False))
    op.create_table("vne_drains", Column("target", Text, primary_key=True))
    op.create_table(
        "vne_events",
        Column("id", BigInteger, primary_key=True, autoincrement=False),
        Column("time", Double, nullable=False),
        Column("actor", Text, nullable=False),
        Column("kind", Text, nullable=False),
        Column("detail", Text, nullable=False),
        Column("tenant", Text),
        Column("network", Text),
    )
    op.create_table(
        "vne_leadership",
        Column("term", BigInteger, primary_key=True, autoincrement=False),
        Column("url", Text, nullable=False),
    )
