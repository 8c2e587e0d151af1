"""Prints, for pip, exactly the oldest version that pyproject.toml allows of each dependency, extras included."""

import re
import sys
import tomllib
from pathlib import Path

#: The tests do not use these, and they may need newer libraries than railga does.
LINTERS = {"import-linter", "mypy", "ruff"}

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text("utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if not (match := re.fullmatch(r"([\w.\[\],-]+)>=([\w.]+)(,<[\w.]+)?", requirement)):
            sys.exit(f"pyproject.toml: {requirement!r} names no minimum; write it as name>=version")
        if match[1] not in LINTERS:
            print(f"{match[1]}=={match[2]}")
