"""The changes that several tasks want of one switch at one moment, sent as one."""

from collections.abc import Callable, Hashable, Sequence
from itertools import groupby
from typing import Any

from ryu_vne.controller import encoding
from ryu_vne.controller.framework import eventlet
from ryu_vne.controller.session import Answer, Session
from ryu_vne.dataplane.changes import Change, in_order
from ryu_vne.dataplane.rules import Flow
from ryu_vne.dataplane.switches import Refused, SwitchUnreachable

NOT_OURS = "is no longer ours: this controller has stopped leading"


class Batch:
    """It leaves when the tasks that are ready to run have had their turn, or when told to."""

    def __init__(self, session: Session, leads: Callable[[], bool]) -> None:
        self.session, self._leads = session, leads
        self._changes: dict[Hashable, Change] = {}
        self._sent: list[Change | None] = []
        self._answers: Callable[[], list[Answer]] | None = None
        self._errors: dict[Hashable, str] = {}
        self._failure: str | None = None
        self._done = eventlet.Event()
        eventlet.spawn_n(self._run)

    def join(self, changes: Sequence[Change]) -> Callable[[], Refused] | None:
        """None if the batch has left, or already changes one of these rules: the order of the two would be lost."""
        keyed = {change.rule.key: change for change in changes}
        if self._answers or not self._changes.keys().isdisjoint(keyed):
            return None
        self._changes.update(keyed)
        return lambda: self._refused(keyed)

    def leave(self) -> None:
        if self._answers:
            return
        session, messages = self.session, list[Any]()
        changes = in_order(self._changes.values()) if self._leads() else []
        for _, stage in groupby(changes, lambda change: (change.command == "delete", isinstance(change.rule, Flow))):
            # A switch may reorder messages that no barrier separates, and flows depend on meters and groups.
            if messages:
                self._sent.append(None)
                messages.append(encoding.barrier())
            for change in stage:
                self._sent.append(change)
                messages.append(encoding.message(session.datapath, change, session.meter_flags))
        if len(changes) < len(self._changes):
            self._failure = NOT_OURS
        self._answers = session.ask(messages)

    def _run(self) -> None:
        try:
            self.leave()
            assert self._answers
            for change, answer in zip(self._sent, self._answers(), strict=True):
                if change and answer.error and not _is_gone_already(change, answer.error):
                    self._errors[change.rule.key] = answer.error
        except SwitchUnreachable as error:
            self._failure = str(error)
        except Exception:
            self._failure = "could not be sent its rules"
            raise
        finally:
            # The channel keeps its last batch.
            self._changes, self._sent, self._answers = {}, [], list
            self._done.send()

    def _refused(self, changes: dict[Hashable, Change]) -> Refused:
        self._done.wait()
        if self._failure:
            raise SwitchUnreachable(self._failure)
        return [(change, self._errors[key]) for key, change in changes.items() if key in self._errors]


def _is_gone_already(change: Change, error: str) -> bool:
    """The specification has no error for deleting what is not there, but some switches send one."""
    return change.command == "delete" and ("UNKNOWN_METER" in error or "UNKNOWN_GROUP" in error)
