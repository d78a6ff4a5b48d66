"""Print each runtime dependency pinned to the lowest version that pyproject.toml allows."""

import tomllib
from pathlib import Path

text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
for requirement in tomllib.loads(text)["project"]["dependencies"]:
    name, floor = requirement.split(",")[0].split(">=")
    print(f"{name}=={floor}")
