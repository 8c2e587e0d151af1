"""The warnings that name what has no effect. Any of it may be a limit under a wrong name."""

import warnings
from collections.abc import Mapping

from railga.errors import InputWarning, shown
from railga.tables.schema import Column


def warn_of_unused(place: str, unused: Mapping[str, Mapping[str, str]]) -> None:
    """`unused` gives each table's headers that are not railga's, each with a hint or none."""
    listed = {
        table: ", ".join(shown(header) + (hint and f" ({hint})") for header, hint in headers.items())
        for table, headers in unused.items()
    }
    if found := "; ".join(f"{headers} in {table}" for table, headers in listed.items() if headers):
        message = f"columns that are not railga's have no effect: {found}"
        warnings.warn(f"{place}: {message}" if place else message, InputWarning, stacklevel=2)


def warn_of_table(subject: str, problem: str, like: Column | None) -> None:
    hint = f"; did you mean {like.header!r}?" if like else ""
    warnings.warn(
        f"{subject} is not a table of {problem}, and was not read{hint}", InputWarning, stacklevel=3
    )
