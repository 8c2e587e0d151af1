"""One column into several. A pattern runs in a child process, since a wrong one can take for ever."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass

from railga.system.child_process import ChildDied, Send, messages

#: The most seconds for a batch of cells, of which a sound pattern needs a few hundredths.
BATCH, BATCH_SECONDS = 10_000, 5.0
Parts = tuple[str | None, ...] | None


@dataclass(frozen=True)
class Split:
    column: str
    into: tuple[str, ...]
    at: str | None
    pattern: str | None


def split_all(texts: Sequence[str], split: Split) -> list[Parts]:
    """`None` for a text that does not split. Raises `TimeoutError`."""
    if split.at is not None:
        separator = None if split.at == " " else split.at
        return [
            tuple(parts) if len(parts := text.split(separator)) == len(split.into) else None for text in texts
        ]
    found: list[Parts] = []
    # The child has to start, too.
    heard = time.monotonic() + len(texts) / 200_000

    def is_late() -> bool:
        return time.monotonic() > heard + BATCH_SECONDS

    try:
        for batch in messages(_send_groups, (split.pattern, texts), is_late):
            found += batch
            heard = time.monotonic()
    except (ChildDied, MemoryError):
        raise TimeoutError from None
    if len(found) < len(texts):
        raise TimeoutError
    return found


def _send_groups(send: Send, pattern: str, texts: Sequence[str]) -> None:
    search = re.compile(pattern).search
    for start in range(0, len(texts), BATCH):
        send([match and match.groups() for match in map(search, texts[start : start + BATCH])])
