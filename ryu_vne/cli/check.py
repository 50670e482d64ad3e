"""`ryu-vne check`."""

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.networks import Name, pointing_to_owner
from ryu_vne.cli.remote import AsJson, ForTenant
from ryu_vne.cli.terminal import print_json, print_table, say
from ryu_vne.client import Client
from ryu_vne.model.words import counted


def check(name: Name, tenant: ForTenant = None, as_json: AsJson = False) -> None:
    """Send a probe down each of a network's links, and say where it stops.

    Both ways, and over backups too. Hosts never see the probes. Exits with 1 if one does not arrive.

    Examples:
      ryu-vne check blue
      ryu-vne check blue --tenant acme --json
    """
    client = Client()
    with pointing_to_owner(client, name, tenant):
        report = client.check(name, tenant=tenant)
    links = report["links"]
    if as_json:
        print_json(report)
    elif links:
        rows = (
            [probe["from"], probe["to"], probe["route"], f"stops at {stop}: {probe['detail']}" if stop else "arrives"]
            for link in links
            for probe in link["probes"]
            for stop in [probe["stops_at"]]
        )
        print_table(["FROM", "TO", "ROUTE", "PROBE"], rows)
    of_all = f"of {counted(len(links), 'link')}"
    if down := sum(not link["up"] for link in links):
        raise Failure(f"{name} carries nothing, one way or both, on {down} {of_all}")
    if failed := sum(not link["ok"] for link in links):
        raise Failure(f"{name} carries all its traffic, but has no second route that works on {failed} {of_all}")
    if not as_json:
        say(f"Every link of {name} carries frames both ways" if links else f"{name} has no links")
