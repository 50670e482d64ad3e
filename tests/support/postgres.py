"""A private PostgreSQL server, which listens only on a socket in its own directory.

with Postgres() as server:
    url = server.database()             # a new, empty one
    server.stop(); server.start()       # or stop(crash=True)
    with server.frozen(): ...
"""

import os
import shutil
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import psycopg
import pytest

from ryu_vne.lab.processes import last_lines, wait_until
from tests.support.process_table import children, process_state

USER = "vne"
PASSWORD = "hush-hush"


def _programs():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    if not (initdb := found[-1] if found else shutil.which("initdb")):
        reason = "PostgreSQL is not installed: run `apt-get install postgresql`"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return Path(initdb).resolve().parent


def _command(program, *arguments):
    """PostgreSQL refuses to run as root. The signal ends it even if the tests are killed."""
    user = ["--reuid", "postgres", "--regid", "postgres", "--init-groups"] if os.geteuid() == 0 else []
    return ["setpriv", *user, "--pdeathsig", "QUIT", _programs() / program, *arguments]


class Postgres:
    """Without `fsync` it still survives its own crash, though not the machine's. With `primary`, it is a replica."""

    def __init__(self, fsync=False, primary=None, german=False):
        self._fsync, self._primary, self._german = fsync, primary, german

    def __enter__(self):
        _programs()
        # Under /tmp whatever TMPDIR says: the path of a Unix socket has room for 107 bytes.
        self.directory = Path(tempfile.mkdtemp(prefix="ryu-vne-postgres-", dir="/tmp"))
        self._process = None
        self._numbers = count(1)
        try:
            if os.geteuid() == 0:
                shutil.chown(self.directory, "postgres")
            (password := self.directory / "password").write_text(PASSWORD)
            password.chmod(0o644)
            options = ["-U", USER, f"--pwfile={password}", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "-N"]
            making = _command("initdb", "data", *options)
            if self._primary:
                making = _command(
                    "pg_basebackup", "-d", self._primary.url("postgres"), *["-D", "data", "-R", "-N", "-c", "fast"]
                )
            subprocess.run(making, cwd=self.directory, check=True, stdout=subprocess.PIPE)
            if self._german:
                subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", self.directory / "de_DE.UTF-8"], check=True)
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_error):
        self.stop(crash=True)
        shutil.rmtree(self.directory)

    def url(self, database, password=PASSWORD):
        return f"postgresql://{USER}:{password}@/{database}?host={self.directory}&port=5432"

    def database(self, options=""):
        name = f"state{next(self._numbers)}"
        sql(self.url("postgres"), f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def start(self):
        log = self.directory / "log"
        settings = ["-p", "5432", "-k", self.directory, "-c", "listen_addresses=", "-c", "shared_buffers=16MB"]
        settings += ["-c", f"fsync={self._fsync}", *["-c", "lc_messages=de_DE.UTF-8"] * self._german]
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                _command("postgres", "-D", "data", *settings),
                cwd=self.directory,
                env={"LOCPATH": str(self.directory), "PATH": os.environ["PATH"]} if self._german else None,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

        def answers():
            assert self._process.poll() is None, last_lines(log)
            with suppress(psycopg.OperationalError):
                return sql(self.url("postgres"), "SELECT 1")

        wait_until(answers, "PostgreSQL to start", 60, pause=0.05)

    def stop(self, crash=False):
        if self._process:
            self._process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
            self._process.wait()
            self._process = None

    @contextmanager
    def frozen(self):
        """Connections stay open, and nothing answers."""
        pid = self._process.pid
        os.kill(pid, signal.SIGSTOP)
        wait_until(lambda: process_state(pid) == "T", "PostgreSQL to freeze")
        sessions = children(pid)
        try:
            for session in sessions:
                os.kill(session, signal.SIGSTOP)
            yield
        finally:
            for process in (*sessions, pid):
                os.kill(process, signal.SIGCONT)


def sql(url, statement):
    """The rows of one statement, run in a session of its own."""
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None
