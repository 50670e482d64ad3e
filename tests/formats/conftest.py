import pytest

from ryu_vne.formats import load_substrate


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def notes():
    return []


@pytest.fixture
def load(write, notes):
    """Saves a substrate under a name and reads it, keeping the notes without the path before them."""

    def load(name, content, **options):
        path = write(name, content)
        return load_substrate(path, notify=lambda note: notes.append(note.removeprefix(f"{path}: ")), **options)

    return load
