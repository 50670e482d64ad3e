"""Processes that run searches, so that the event loop never does."""

import subprocess
import sys
import time

from ryu_vne.controller.framework import eventlet, green_socket
from ryu_vne.controller.green import call_later, logged
from ryu_vne.controller.search_worker import Channel
from ryu_vne.planning.placement import Job
from ryu_vne.planning.suggestion import Decision
from ryu_vne.service.errors import Unavailable

MAX_WORKERS = 16
LEAST_WORKERS = 2
# A process costs a second to start, so there is one more only when a search has run for this long.
LONG_SECONDS = 0.25
WARMING_SECONDS = 3
IDLE_SECONDS = 60
# On top of the search and the suggestion: time for a new process to import its algorithm.
STARTING_SECONDS = 20


class _Worker(Channel):
    def __init__(self, warming_seconds: float = 0) -> None:
        ours, theirs = green_socket.socketpair()
        super().__init__(ours)
        # In a session of its own, so that Ctrl-C reaches only the controller.
        start = f"from ryu_vne.controller.search_worker import main; main({warming_seconds})"
        program = f"import sys; sys.path[:] = {sys.path!r}; {start}"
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
    """Quick searches take turns. Long ones make it grow, so that there is a process to spare beside them."""

    def __init__(self) -> None:
        # The second can wait until the switches have been read.
        self._idle = [_Worker()]
        self._workers = set(self._idle)
        self._turns = eventlet.Semaphore(1)
        self._is_growing = False
        eventlet.spawn_n(self._resize)

    def __call__(self, job: Job, suggest: bool) -> Decision:
        with self._turns:
            # The one used last has the warmest cache.
            worker = self._idle.pop()
            timer = call_later(LONG_SECONDS, self._spare)
            try:
                if worker in self._workers and not worker.is_alive():
                    self._end(worker)
                    self._workers.add(worker := _Worker())
                worker.line.settimeout(3 * (job.options.time_limit or 0) + STARTING_SECONDS)
                worker.send_job(job, suggest)
                answer = worker.receive()
            except OSError as error:
                # The next search replaces it.
                worker.end()
                raise Unavailable(f"the search did not finish ({error}); nothing was changed") from None
            finally:
                timer.cancel()
                worker.last_used = time.monotonic()
                self._idle.append(worker)
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        for worker in list(self._workers):
            self._end(worker)

    def _spare(self) -> None:
        if not self._idle:
            eventlet.spawn_n(logged, self._grow)

    def _grow(self) -> None:
        """The new process gets no search until it is as quick as the others."""
        if self._is_growing or not 0 < len(self._workers) < MAX_WORKERS:
            return
        self._workers.add(worker := _Worker(WARMING_SECONDS))
        self._is_growing = True
        try:
            worker.line.settimeout(STARTING_SECONDS)
            worker.receive()
        except (OSError, EOFError):
            worker.end()
        finally:
            self._is_growing = False
            self._idle.insert(0, worker)
            self._turns.release()

    def _resize(self) -> None:
        while self._workers:
            eventlet.sleep(IDLE_SECONDS / 4)
            if len(self._workers) < LEAST_WORKERS:
                logged(self._grow)
            while len(self._idle) > LEAST_WORKERS and self._idle[0].last_used < time.monotonic() - IDLE_SECONDS:
                self._turns.acquire()
                self._end(self._idle.pop(0))

    def _end(self, worker: _Worker) -> None:
        self._workers.discard(worker)
        worker.end()
