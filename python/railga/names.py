"""Matching the names of tables, columns and parameters as people type them."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Protocol

_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]\s*$")
_LIKENESS = 0.75


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """What is left of a name without its case, spacing, punctuation and a closing unit in brackets."""
    name = unicodedata.normalize("NFKC", name)
    return re.sub(r"[\W_]", "", _UNIT.sub("", name).strip() or name).casefold()


def unit_of(name: str) -> str:
    """The closing unit in brackets, as a key; empty if there is none."""
    found = _UNIT.search(unicodedata.normalize("NFKC", name))
    return re.sub(r"[\W_]", "", found[0]).casefold() if found else ""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` looks like a misspelling, if any."""
    by_key = {key(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(key(name)[:100], by_key, n=1, cutoff=_LIKENESS)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, known: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    known = list(known)
    match = nearest(name, known)
    return f"did you mean {match!r}?" if match else f"choose from {', '.join(known) or 'none'}"


def near(name: str, known: Collection[str], otherwise: str) -> str:
    """A remedy for an unknown name, where the known ones are too many to list."""
    return f"did you mean {match!r}?" if (match := nearest(name, known)) else otherwise


class _Yard(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def name(self) -> str | None: ...


class YardNames:
    """Finds a yard by its id or its name."""

    def __init__(self, yards: Sequence[_Yard]) -> None:
        self.ids = dict.fromkeys(yard.id for yard in yards)
        self.known = [*self.ids, *filter(None, (yard.name for yard in yards))]
        self.exact, self.loose = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for yard in yards:
            self.exact[yard.name or ""].append(yard.id)
            for text in {key(yard.id), key(yard.name or yard.id)}:
                self.loose[text].append(yard.id)

    def find(self, text: str) -> str:
        """An id comes before a name, and both before the same in another case. Raises `ValueError(message, remedy)`."""
        found = [text] if text in self.ids else self.exact.get(text) or self.loose.get(key(text), [])
        if len(found) > 1:
            raise ValueError(f"could be any of the yards {', '.join(found)}", "give its id")
        if not found:
            raise ValueError(
                "is not a yard", near(text, self.known, "give an id or a name from the table yards")
            )
        return found[0]
