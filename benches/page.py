"""The generated sections of the docs. Each lies between `<!-- bench NAME -->` and `<!-- end -->`."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGE = ROOT / "docs" / "benchmarks.md"
#: What a figure can depend on.
CODE = ("python", "rust", "benches", "Cargo.toml", "Cargo.lock", "pyproject.toml", "Makefile")


def _git(*arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)


def commit() -> str | None:
    """The last commit of the code; `None` if the code has been changed since."""
    if _git("status", "--porcelain", "--", *CODE).stdout:
        return None
    return _git("log", "-1", "--format=%h", "--", *CODE).stdout.strip() or None


def provenance(name: str, commit: str) -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        processor = " ".join(found[1].split()) if found else processor
    machine = f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"
    return f"*`make bench SUITES={name}` at commit {commit}, on {machine}.*"


def _section(name: str, text: str) -> re.Match[str]:
    found = re.search(rf"<!-- bench {re.escape(name)} -->\n(.*?)<!-- end -->", text, re.DOTALL)
    if found is None:
        raise LookupError(f"there is no section <!-- bench {name} --> to write")
    return found


def write_section(path: Path, name: str, lines: Iterable[str]) -> None:
    text = path.read_text("utf-8")
    start, end = _section(name, text).span(1)
    path.write_text(text[:start] + "\n".join(lines).strip("\n") + "\n" + text[end:], "utf-8")


def stale(names: Iterable[str]) -> list[str]:
    """The suites that were never measured, or were measured on other code than this."""
    text = PAGE.read_text("utf-8")
    commits = {name: re.search(r"at commit (\w+)", _section(name, text)[1]) for name in names}
    return [
        name
        for name, found in commits.items()
        if found is None or _git("diff", "--quiet", found[1], "--", *CODE).returncode
    ]
