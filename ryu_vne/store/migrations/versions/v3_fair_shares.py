"""Events are kept for each tenant, and may have a wording for the tenant.

A quota gains `ports`, `links` and `share`, which a stored one lacks and so does not set.
"""

from alembic import op
from sqlalchemy import Column, Text

revision = "3"
down_revision = "2"


def upgrade() -> None:
    op.add_column("vne_events", Column("tenant_detail", Text))
    op.create_index("vne_events_by_tenant", "vne_events", ["tenant", "id"])
