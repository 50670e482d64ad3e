"""A plug-in algorithm that keeps a core busy for as long as a test says, and then does what `greedy` does."""

import os
from pathlib import Path

from ryu_vne.embedding.baselines.greedy import greedy

NAME = "long"
FOLDER_VARIABLE = "LONG_SEARCH_FOLDER"


def search(ledger, request, options):
    folder = Path(os.environ[FOLDER_VARIABLE])
    (folder / f"searching-{request.name}").touch()
    while (folder / "go-on").exists():
        pass
    return greedy(ledger, request, options)


def install(folder):
    """The environment in which a controller finds it."""
    metadata = folder / "long_search-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: long-search\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(f"[ryu_vne.algorithms]\n{NAME} = {__name__}:search\n")
    repository = Path(__file__).parents[3]
    return {"PYTHONPATH": f"{folder}{os.pathsep}{repository}", FOLDER_VARIABLE: str(folder)}
