"""Matching the names of tables, columns and parameters as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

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
