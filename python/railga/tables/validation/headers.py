"""Which declared column each header of a raw table means, and which headers are the user's own."""

from collections.abc import Collection, Mapping, Sequence

from railga.errors import Fault, shown, warn
from railga.names import key
from railga.system.limits import MAX_COLUMNS
from railga.tables.cells.values import to_text
from railga.tables.raw.table import RawTable
from railga.tables.schema import Column, columns_by_key, columns_of, misspelt

Matched = tuple[dict[str, Column], dict[str, str]]


def match_headers(table: RawTable, row_type: type, given: Collection[str], faults: list[Fault]) -> Matched:
    """The known headers with their columns, and the user's own, each with any hint. Anything else is a fault."""
    if len(table.headers) > MAX_COLUMNS:
        faults.append(
            Fault(source=table.place, row=table.header_row, message=f"has more than {MAX_COLUMNS:,} columns")
        )
        return {}, {}
    known: dict[str, Column] = {}
    own: dict[str, str] = {}
    layouts = [(table.headers, table.header_row)] if table.layouts is None else table.layouts.items()
    for headers, row in layouts:
        its_known, its_own = _match(table, headers, row, row_type, given, faults)
        known, own = known | its_known, own | its_own
    return known, own


def _match(
    table: RawTable,
    headers: Sequence[str],
    row: int | None,
    row_type: type,
    given: Collection[str],
    faults: list[Fault],
) -> Matched:
    def refuse(header: str | None, message: str, remedy: str = "") -> None:
        faults.append(Fault(source=table.place, row=row, column=header, message=message, remedy=remedy))

    known: dict[str, Column] = {}
    others: list[str] = []
    own: dict[str, str] = {}
    for header in headers:
        column = columns_by_key(row_type).get(key(header))
        if column is None:
            others.append(header)
        elif header in table.set_aside:
            own[header] = ""
        elif not column.is_in_force(given):
            own[header] = f"it needs {column.needs}"
        elif column in known.values():
            refuse(header, f"gives {column.header!r} a second time", "keep one of the two")
        else:
            known[header] = column

    lacking = {c.header for c in columns_of(row_type) if c.required and c not in known.values()}
    # A required column that is present cannot vanish, so "origin_name" beside "origin" is the user's own.
    at_risk = [c for c in columns_of(row_type) if not c.required or c.header in lacking]
    for header in others:
        if (match := misspelt(header, at_risk)) and not match.is_extension:
            refuse(
                header, "is not a known column", f"did you mean {match.header!r}? If not, name it less alike"
            )
            lacking.discard(match.header)
        elif not _is_name(header):
            refuse(header, "is not a usable column name")
        else:
            own[header] = f"did you mean {match.header!r}?" if match else ""
    for header in sorted(lacking):
        refuse(None, f"the column {header!r} is missing", f"found {shown(', '.join(headers))}")
    return known, {header: own[header] for header in headers if header in own}


def _is_name(header: str) -> bool:
    try:
        return bool(to_text(header))
    except ValueError:
        return False


def warn_of_unused(place: str, unused: Mapping[str, Mapping[str, str]]) -> None:
    """`unused` gives each table's headers that are not railga's, each with a hint or none."""
    listed = {
        table: ", ".join(shown(header) + (hint and f" ({hint})") for header, hint in headers.items())
        for table, headers in unused.items()
    }
    if found := "; ".join(f"{headers} in {table}" for table, headers in listed.items() if headers):
        message = f"columns that are not railga's have no effect: {found}"
        warn(f"{place}: {message}" if place else message)


def warn_of_table(subject: str, problem: str, like: Column | None) -> None:
    hint = f"; did you mean {like.header!r}?" if like else ""
    warn(f"{subject} is not a table of {problem}, and was not read{hint}")
