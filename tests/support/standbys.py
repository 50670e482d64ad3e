"""Looking at a lab with several controllers, and keeping it busy."""

import json
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from itertools import count

from ryu_vne.client import ApiError
from ryu_vne.lab.processes import wait_until
from tests.support.labs import pair

# Refusals that changed nothing, which a slow machine can cause.
TOO_SOON = ("still being discovered", "kept taking the room")


def send(lab, controller, method="GET", path="/healthz", body=None):
    """Send one request to one controller. Calling the result waits for the status and the document."""
    connection = HTTPConnection("127.0.0.1", controller.api_port, timeout=60)
    connection.request(method, path, body and json.dumps(body), {"Authorization": f"Bearer {lab.token}"})

    def answer():
        try:
            response = connection.getresponse()
            return response.status, json.load(response)
        finally:
            connection.close()

    return answer


def settled(lab):
    """The leader and the standby of two, once each knows its place and the leader has the whole network."""

    def places():
        answers = {controller: send(lab, controller)() for controller in lab.controllers}
        leader, standby = sorted(answers, key=lambda controller: answers[controller][0])
        return answers[leader][0] == 200 and answers[standby][1].get("leader") == leader.url and (leader, standby)

    found = wait_until(places, "a leader and a standby", 60, pause=0.05)
    lab.wait_ready()
    return found


class Churn:
    """Clients that submit more than fits, and delete, until the block ends. Any other refusal fails the block.

    `acknowledged` has, by name, the answer for every network that was accepted and not deleted.
    """

    def __init__(self, lab, prefix, clients=3, kept=6):
        self.acknowledged = {}
        self.accepted = self.rejected = 0
        self._lab, self._prefix, self._clients, self._kept = lab, prefix, clients, kept
        self._stop = threading.Event()
        self._counting = threading.Lock()

    def __enter__(self):
        self._threads = ThreadPoolExecutor(self._clients)
        self._runs = [self._threads.submit(self._run, number) for number in range(self._clients)]
        return self

    def __exit__(self, *_error):
        self._stop.set()
        self._threads.shutdown()
        for run in self._runs:
            run.result()

    def wait_for_more(self, number=10):
        goal = self.accepted + number
        wait_until(lambda: self.accepted >= goal or any(run.done() for run in self._runs), "more networks", 60)

    def _run(self, seed):
        client, dice, mine = self._lab.client, random.Random(seed), []
        for number in count():
            if self._stop.is_set():
                return
            name = f"{self._prefix}-{seed}-{number}"
            request = pair(name, *dice.sample(list(self._lab.fabric.switches), 2), dice.randint(10, 40))
            try:
                self.acknowledged[name] = client.submit(request)
                mine.append(name)
                full = len(mine) > self._kept
            except ApiError as error:
                no_room = error.status == 409 and "already" not in error.detail
                if not (no_room or any(words in error.detail for words in TOO_SOON)):
                    raise
                full = True
            with self._counting:
                self.accepted += name in mine
                self.rejected += name not in mine
            if full and mine:
                client.delete(oldest := mine.pop(0))
                del self.acknowledged[oldest]
