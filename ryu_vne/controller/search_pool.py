"""Processes that run searches, so that the event loop never does."""

import subprocess
import sys
import time

from ryu_vne.controller.framework import eventlet, green_socket
from ryu_vne.controller.search_worker import Channel
from ryu_vne.planning.placement import Job
from ryu_vne.planning.suggestion import Decision
from ryu_vne.service.errors import Unavailable

MAX_WORKERS = 16
SPARE_WORKERS = 2
IDLE_SECONDS = 60
# On top of the search and the suggestion: time for a new process to import its algorithm.
STARTING_SECONDS = 20


class _Worker(Channel):
    def __init__(self) -> None:
        ours, theirs = green_socket.socketpair()
        super().__init__(ours)
        # In a session of its own, so that Ctrl-C reaches only the controller.
        program = f"import sys; sys.path[:] = {sys.path!r}; from ryu_vne.controller.search_worker import main; main()"
        self._process = subprocess.Popen([sys.executable, "-c", program], stdin=theirs.fileno(), start_new_session=True)
        theirs.close()
        self.last_used = time.monotonic()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def end(self) -> None:
        self.line.close()
        self._process.kill()
        self._process.wait()


class SearchPool:
    """Grows with the number of searches at once, and keeps one process spare so that none waits for a start."""

    def __init__(self) -> None:
        self._workers = {_Worker() for _ in range(SPARE_WORKERS)}
        self._idle = list(self._workers)
        self._room = eventlet.Semaphore(MAX_WORKERS)
        eventlet.spawn_n(self._shrink)

    def __call__(self, job: Job, suggest: bool) -> Decision:
        with self._room:
            worker = self._take()
            try:
                worker.line.settimeout(3 * (job.options.time_limit or 0) + STARTING_SECONDS)
                worker.send_job(job, suggest)
                answer = worker.receive()
            except OSError as error:
                self._end(worker)
                raise Unavailable(f"the search did not finish ({error}); nothing was changed") from None
            worker.last_used = time.monotonic()
            self._idle.append(worker)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        for worker in list(self._workers):
            self._end(worker)

    def _take(self) -> _Worker:
        for dead in [worker for worker in self._idle if not worker.is_alive()]:
            self._idle.remove(dead)
            self._end(dead)
        while len(self._idle) < SPARE_WORKERS and len(self._workers) < MAX_WORKERS:
            self._idle.insert(0, _Worker())
            self._workers.add(self._idle[0])
        # The one used last has the warmest cache.
        return self._idle.pop()

    def _shrink(self) -> None:
        while self._workers:
            eventlet.sleep(IDLE_SECONDS / 4)
            while len(self._idle) > SPARE_WORKERS and self._idle[0].last_used < time.monotonic() - IDLE_SECONDS:
                self._end(self._idle.pop(0))

    def _end(self, worker: _Worker) -> None:
        self._workers.discard(worker)
        worker.end()
