"""The finished scenarios of a sweep, a line each, so that it can be resumed."""

import json
from contextlib import suppress
from pathlib import Path

from railga.system.journal import Journal


class Finished:
    """Without a `path` it only remembers. A damaged line is passed over."""

    def __init__(self, path: Path | None) -> None:
        self.entries: dict[str, dict[str, object]] = {}
        self._journal = None if path is None else Journal(path, "sweep")
        if self._journal is None:
            return
        for line in self._journal.lines:
            with suppress(ValueError, LookupError, TypeError, RecursionError):
                entry = json.loads(line)
                self.entries[entry["key"]] = {"status": entry["outcome"]["status"], **entry["outcome"]}
        self._journal.begin()

    def add(self, key: str, outcome: dict[str, object]) -> None:
        self.entries[key] = outcome
        if self._journal is not None:
            self._journal.add({"key": key, "outcome": outcome})
