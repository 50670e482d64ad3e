"""The project as pip installs it, in a new environment outside the checkout. That has os-ken and no Ryu."""

import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from ryu_vne.lab.processes import run
from tests.support.lab_commands import ROOT, User


@pytest.fixture
def source(tmp_path):
    """A repository of the files as they are now, so that building leaves nothing in the checkout."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "*venv*"))
    git = ["git", "-C", str(copy), "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    isolated = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull}
    for command in (["init"], ["add", "--all"], ["commit", "--message", "Snapshot"]):
        run([*git, *command], environment=isolated)
    return copy


def install(environment, requirement):
    run([sys.executable, "-m", "venv", str(environment)])
    run([str(environment / "bin" / "pip"), "install", "--no-compile", str(requirement)])
    return environment / "bin" / "ryu-vne"


@pytest.mark.timeout(400)
def test_a_wheel_and_a_git_install_each_run_the_demo(source, tmp_path):
    def from_wheel():
        run([sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", str(tmp_path), str(source)])
        return install(tmp_path / "from-wheel", *tmp_path.glob("*.whl"))

    with ThreadPoolExecutor() as pool:
        installs = [pool.submit(from_wheel), pool.submit(install, tmp_path / "from-git", f"git+{source.as_uri()}")]
    commands = [installed.result() for installed in installs]
    shutil.rmtree(source)

    with User(tmp_path / "home") as user, ThreadPoolExecutor() as pool:
        for done in pool.map(lambda command: user.run(command, "demo"), commands):
            assert done.returncode == 0, done.stdout + done.stderr
            assert "(os-ken " in done.stdout
            assert done.stdout.count("reserved 20 Mbit/s, measured") == 2
            assert done.stdout.count("web to db takes s1 > s5 > ") == 2
        assert user.processes() == []
        assert list(user.home.iterdir()) == []
