"""The finished scenarios of a sweep, a line each, so that it can be resumed."""

import json
import os
from contextlib import suppress
from pathlib import Path

from railga.errors import refusal
from railga.system.files import explained, write_whole

HEADING = b'{"format": "railga/1", "journal": "sweep"}\n'


class Journal:
    """Without a `path` it only remembers. A line that a crash cut short is passed over."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.entries: dict[str, dict[str, object]] = {}
        if path is None:
            return
        with explained(path, "read"):
            data = path.read_bytes() if path.exists() else b""
        if data and not data.startswith(HEADING.strip()):
            raise refusal(path, "is not a sweep's journal", "move it, or choose another name")
        for line in data.splitlines()[1:]:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                entry = json.loads(line)
                self.entries[entry["key"]] = {"status": entry["outcome"]["status"], **entry["outcome"]}
        write_whole(path, data.rstrip(b"\n") + b"\n" if data else HEADING)

    def add(self, key: str, outcome: dict[str, object]) -> None:
        self.entries[key] = outcome
        if self.path is not None:
            with explained(self.path, "written"), self.path.open("ab") as file:
                file.write(json.dumps({"key": key, "outcome": outcome}).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
