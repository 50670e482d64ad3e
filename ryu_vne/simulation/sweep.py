"""Many runs on all cores. Each finished run is a file, so a sweep that was stopped goes on where it was."""

import hashlib
import json
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import asdict, dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any
from urllib.parse import quote

from ryu_vne import __version__
from ryu_vne.embedding import Options
from ryu_vne.formats import dump_substrate
from ryu_vne.model import InputError, Substrate
from ryu_vne.simulation.loop import simulate
from ryu_vne.simulation.metrics import Metrics
from ryu_vne.simulation.outputs import make_folder, write_json_lines
from ryu_vne.simulation.workloads import Workload


@dataclass(frozen=True, slots=True)
class Run:
    algorithm: str
    gap: float
    seed: int


@dataclass(frozen=True, slots=True)
class Experiment:
    """What all the runs of a sweep share. With no `substrate`, each seed generates its own."""

    workload: Workload
    options: Options
    substrate: Substrate | None = None

    def measure(self, run: Run) -> Metrics:
        arrivals = replace(self.workload, gap=run.gap).arrivals(run.seed, on=self.substrate)
        substrate = self.substrate or self.workload.substrate(run.seed)
        return simulate(substrate, arrivals, run.algorithm, replace(self.options, seed=run.seed))

    def settings(self) -> dict[str, Any]:
        """Everything but the run that a result depends on, as it reads back from JSON."""
        settings = {**asdict(self.workload), **asdict(self.options), "version": __version__, "substrate": "generated"}
        settings.update(settings.pop("prices"))
        del settings["gap"], settings["seed"]
        if self.substrate:
            content = json.dumps(dump_substrate(self.substrate)).encode()
            settings["substrate"] = f"a file with digest {hashlib.sha256(content).hexdigest()[:16]}"
        return dict(json.loads(json.dumps(settings)))


class Sweep:
    """The runs of one experiment, kept in `folder`. `finished` holds those that are done."""

    def __init__(self, folder: Path, experiment: Experiment) -> None:
        self._folder, self._experiment, self._settings = folder / "runs", experiment, experiment.settings()
        self.finished = dict(filter(None, map(self._read, sorted(self._folder.glob("*.json")))))
        make_folder(self._folder)

    def complete(self, runs: Sequence[Run], jobs: int) -> Generator[Run, None, None]:
        """Do those of `runs` that are not finished, `jobs` at a time, and yield each once it is saved."""
        missing = [run for run in runs if run not in self.finished]
        if not missing:
            return
        # A forked child would inherit the locks of the progress bar's and the solver's threads.
        context = multiprocessing.get_context("spawn")
        watched, lifeline = context.Pipe(duplex=False)
        with watched, ProcessPoolExecutor(min(jobs, len(missing)), context, _serve_while, (watched,)) as pool, lifeline:
            futures = {pool.submit(self._experiment.measure, run): run for run in missing}
            for future in as_completed(futures):
                self._save(futures[future], future.result())
                yield futures[future]
            pool.shutdown()

    def _save(self, run: Run, metrics: Metrics) -> None:
        name = f"{quote(run.algorithm, safe='')}_gap{run.gap!r}_seed{run.seed}.json"
        record = {"run": asdict(run), "metrics": asdict(metrics), "settings": self._settings}
        write_json_lines(self._folder / name, [record])
        self.finished[run] = metrics

    def _read(self, path: Path) -> tuple[Run, Metrics] | None:
        try:
            record = json.loads(path.read_bytes())
            settings, result = dict(record["settings"]), (Run(**record["run"]), Metrics(**record["metrics"]))
        except (OSError, ValueError, KeyError, TypeError):
            return None  # damaged: its run is done again
        for name, wanted in self._settings.items():
            # A setting that an earlier release did not have was off.
            if (settings.get(name) or None) != (wanted or None):
                raise InputError(
                    f"{self._folder.parent} holds a sweep whose {name} is {settings.get(name)}, not {wanted}; "
                    "give the same settings to resume it, or choose another folder"
                )
        return result


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve_while(watched: Connection) -> None:
    """End this worker at once when the other end closes: the sweep failed, was interrupted or was killed."""

    def watch() -> None:
        watched.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
