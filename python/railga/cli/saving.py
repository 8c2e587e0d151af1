"""Writing finished work, under another name if its own cannot be had."""

import os
import tempfile
from collections.abc import Callable, Iterator
from itertools import count
from pathlib import Path

from railga.cli import display
from railga.errors import InputError


def save(
    write: Callable[[Path], object], path: Path, what: str, *, plain_ending: str | None = None
) -> Path | None:
    """Returns where it went, if anywhere. `plain_ending` is a form that holds what a workbook may not."""
    failure = None
    for place in _places(path, plain_ending):
        try:
            write(place)
        except InputError as error:
            failure = failure or error
            continue
        if failure is not None:
            display.say(f"error: {failure}\nThe {what} was written to {place} instead.")
        return place
    display.say(f"error: {failure}\nThe {what} could not be written anywhere else either.")
    return None


def _places(path: Path, plain_ending: str | None) -> Iterator[Path]:
    """The path itself; then free names beside it, and among the temporary files."""
    yield path
    whole = path.absolute()
    for folder in (whole.parent if not path.name else path.parent, Path(tempfile.gettempdir())):
        for ending in dict.fromkeys((whole.suffix, plain_ending or whole.suffix)):
            names = (folder / f"{whole.stem}-{number}{ending}" for number in count(2))
            yield next(name for name in names if not os.path.lexists(name))
