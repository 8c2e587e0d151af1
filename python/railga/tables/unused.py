"""The one warning that names the columns without effect. Any of them may be a limit under a wrong name."""

import warnings
from collections.abc import Iterable, Mapping

from railga.errors import InputWarning, shown


def warn_of_unused(place: str, unused: Mapping[str, Iterable[str]]) -> None:
    """`unused` gives each table's headers that are not railga's."""
    listed = {table: ", ".join(map(shown, dict.fromkeys(headers))) for table, headers in unused.items()}
    if found := "; ".join(f"{headers} in {table}" for table, headers in listed.items() if headers):
        message = f"columns that are not railga's have no effect: {found}"
        warnings.warn(f"{place}: {message}" if place else message, InputWarning, stacklevel=2)
