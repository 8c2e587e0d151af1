"""A file that only grows, by one JSON value on each line. A line that a crash cut short is dropped."""

import hashlib
import json
import os
from pathlib import Path

from railga.errors import refusal
from railga.system.files import explained, write_whole


def digest(*parts: object) -> str:
    """By which a journal knows its input again. Stored journals hold it, so it must not change."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


class Journal:
    """`kind` is whose it is, such as "sweep". `lines` are those that were there at first, without the heading."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path, self._heading = path, json.dumps({"format": "railga/1", "journal": kind}).encode() + b"\n"
        with explained(path, "read"):
            data = path.read_bytes() if path.exists() else b""
        if data and not data.startswith(self._heading.strip()):
            raise refusal(path, f"is not a {kind}'s journal", "move it, or choose another name")
        self._size, self._whole = len(data), data.rfind(b"\n") + 1
        self.lines = data[: self._whole].splitlines()[1:]

    def begin(self) -> None:
        """Makes the file, if it is not there."""
        if not self._whole:
            write_whole(self.path, self._heading)
            self._size = self._whole = len(self._heading)

    def add(self, *entries: object) -> None:
        """They are on the disk when this returns. Raises `InputError` if another program has written meanwhile."""
        data = b"".join(json.dumps(entry, separators=(",", ":")).encode() + b"\n" for entry in entries)
        with explained(self.path, "written"):
            if (self.path.stat().st_size if self.path.exists() else 0) != self._size:
                remedy = "stop any other railga that uses it, and start this one again"
                raise refusal(self.path, "was changed by another program", remedy)
            self.begin()
            try:
                with self.path.open("r+b") as file:
                    file.truncate(self._whole)
                    file.seek(self._whole)
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
                self._whole += len(data)
            finally:
                self._size = self.path.stat().st_size
