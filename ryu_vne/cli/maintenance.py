"""The operator's maintenance: audit, drain, undrain, rebalance."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from ryu_vne.cli.errors import Failure
from ryu_vne.cli.remote import AsJson, DryRun, complete_link_or_switch
from ryu_vne.cli.terminal import note, print_json, print_table, say
from ryu_vne.client import Client
from ryu_vne.model.words import counted

if TYPE_CHECKING:
    from ryu_vne.model.documents import MovesDocument

Target = Annotated[
    str,
    typer.Argument(metavar="LINK|SWITCH", help="A link's or a switch's id.", autocompletion=complete_link_or_switch),
]


def audit(as_json: AsJson = False) -> None:
    """Compare the switches' rules with the wanted ones.

    Exits with 1 if any rule is missing, changed or stray. It only reads: the controller repairs drift by itself.

    Examples:
      ryu-vne audit
    """
    report = Client().audit()
    drift = report["drift"]
    if as_json:
        print_json(report)
    elif drift:
        print_table(["SWITCH", "DRIFT", "RULE"], ([rule["switch"], rule["kind"], rule["rule"]] for rule in drift))
    else:
        say("No drift on the switches that answered" if report["unreachable"] else "No drift")
    if report["unreachable"]:
        note(f"Not reached, so not checked: {', '.join(report['unreachable'])}")
    if drift:
        switches = {rule["switch"] for rule in drift}
        raise Failure(f"drift in {counted(len(drift), 'rule')} on {counted(len(switches), 'switch')}")


def drain(target: Target, dry_run: DryRun = False, as_json: AsJson = False) -> None:
    """Move traffic off a link or switch, and keep new traffic off it.

    New paths are made before old ones are broken. Exits with 1 if something has to stay.

    Examples:
      ryu-vne drain s1-s2 --dry-run
      ryu-vne drain s3
    """
    moves = Client().drain(target, dry_run)
    _print_moves(moves, as_json)
    if moves["stuck"]:
        networks = {(stuck["tenant"], stuck["network"]) for stuck in moves["stuck"]}
        raise Failure(
            f"{target} {'would still carry' if dry_run else 'still carries'} {counted(len(networks), 'network')}"
        )
    if not (dry_run or as_json):
        say(f"{target} is drained")


def undrain(target: Target, as_json: AsJson = False) -> None:
    """Put a drained link or switch back in use.

    Traffic that was moved stays where it is until a rebalance.

    Examples:
      ryu-vne undrain s1-s2
    """
    Client().undrain(target)
    if as_json:
        print_json({"target": target, "drained": False})
    else:
        say(f"{target} is back in use")


def rebalance(dry_run: DryRun = False, as_json: AsJson = False) -> None:
    """Move virtual links to cheaper paths.

    New paths are made before old ones are broken. Virtual nodes and endpoints stay.

    Examples:
      ryu-vne rebalance --dry-run
      ryu-vne rebalance
    """
    _print_moves(Client().rebalance(dry_run), as_json)


def _print_moves(moves: MovesDocument, as_json: bool) -> None:
    if as_json:
        print_json(moves)
        return
    if moves["moved"]:
        print_table(
            ["NETWORK", "VIRTUAL LINK", "BEFORE", "AFTER"],
            (
                [
                    f"{move['tenant']}/{move['network']}",
                    f"{move['source']}-{move['target']}",
                    ", ".join(move["before"]) or None,
                    ", ".join(move["after"]) or None,
                ]
                for move in moves["moved"]
            ),
        )
    say(f"{'Would move' if moves['dry_run'] else 'Moved'} {counted(len(moves['moved']), 'virtual link')}")
    for stuck in moves["stuck"]:
        say(f"{stuck['tenant']}/{stuck['network']} stays: {stuck['reason']}")
