"""A network may be a LAN, and its nodes may name ports and share a switch.

Each stored network gets the new keys. The version keeps out an older release, which would take a LAN for wires.
"""

import json

from alembic import op
from sqlalchemy import column, select, table

revision = "2"
down_revision = "1"


def upgrade() -> None:
    networks, connection = table("vne_networks", column("tenant"), column("name"), column("body")), op.get_bind()
    for tenant, name, body in connection.execute(select(networks)).all():
        try:
            network = json.loads(body)
            network["lan"], network["request"]["lan"] = None, False
            for node in network["request"]["nodes"]:
                node.update(port=None, kind="host")
            for wire in network["wires"]:
                wire["hairpins"] = []
        except (ValueError, TypeError, KeyError, AttributeError):
            # Left as it is, for loading to report with its place.
            continue
        row = networks.update().where(networks.c.tenant == tenant, networks.c.name == name)
        connection.execute(row.values(body=json.dumps(network, separators=(",", ":"))))
