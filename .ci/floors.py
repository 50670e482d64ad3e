"""Print the lowest release of each dependency that pyproject.toml allows, as pins for pip."""

import re
from pathlib import Path

for name, floor in re.findall(
    r'"([\w-]+(?:\[\w+\])?)>=([\w.]+)', (Path(__file__).parents[1] / "pyproject.toml").read_text()
):
    print(f"{name}=={floor}")
