"""The other ways to write a timetable's tables: trains by their two ends, and legs by their yards."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise, starmap

from railga.errors import Fault, warn
from railga.names import suggestion
from railga.network.distances import Distances
from railga.railway.rows import shortest_rides
from railga.spreadsheets.cells import refused
from railga.tables import Amount, Id, IdList
from railga.tables.cells.clock import DAY, Duration, Time
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text, id_or_none, is_blank, to_id, to_list
from railga.tables.raw.table import ABSENT, RawTable
from railga.tables.schema import Column, StandIn
from railga.tables.validation.rows import cell_fault
from railga.tables.validation.time_columns import hhmm_reader

_ENDS = (
    Column("origin", ("origin", "from", "orig"), Id, None),
    Column("destination", ("destination", "to", "dest"), Id, None),
)
_PATH = Column("path", ("path",), IdList, None)
_STOPS = tuple(Column(name, (name,), Id, None) for name in ("board", "alight"))
_DEPARTURE = Column("departure", ("departure", "dep", "leaves"), Time, None)
_ARRIVAL = Column("arrival", ("arrival", "arr", "arrives"), Time, None)
STAND_INS: Mapping[str, tuple[StandIn, ...]] = {
    "trains": (
        *(StandIn(column, "path") for column in (_PATH, *_ENDS)),
        StandIn(_DEPARTURE, "earliest"),
        StandIn(_ARRIVAL, "link_minutes"),
    ),
    "legs": tuple(
        StandIn(column, stop.field)
        for columns in (_STOPS, _ENDS)
        for column, stop in zip(columns, _STOPS, strict=True)
    ),
}
_DISTANCE, _MINUTES = Column("", ("",), Amount, None), Column("", ("",), Duration, None)

Path = tuple[str, ...]


def written_out(tables: Mapping[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
    """With a path for each train, and stop numbers for each leg. A cell that cannot be worked out says why."""
    found = dict(tables)
    if (trains := found.get("trains")) and len(trains):
        if not trains.header_of("path") and (links := found.get("links")):
            found["trains"] = trains = _with_paths(trains, links, faults)
        if (legs := found.get("legs")) and len(legs):
            found["legs"] = _with_stops(legs, trains, found.get("yards"))
    return found


def _values(table: RawTable, column: Column, *spellings: str) -> list[object]:
    """`None` for a cell that cannot be read: its fault is reported with the others."""
    cells = table.cells(table.header_of(*spellings or column.spellings) or "")
    notation = table.source.notation.after_seeing(c for c in cells if column.numeric and isinstance(c, str))
    return [_value(column, cell, notation) for cell in cells]


def _value(column: Column, cell: object, notation: Notation) -> object:
    with suppress(ValueError):
        return column.read(cell, notation)
    return None


def _with_paths(trains: RawTable, links: RawTable, faults: list[Fault]) -> RawTable:
    """Each takes the shortest way. One running time for all of it is shared among its links by their distance."""
    origin, destination = (trains.header_of(*end.spellings) for end in _ENDS)
    if origin is None or destination is None:
        return trains
    rows = zip(*(_values(links, end) for end in _ENDS), _values(links, _DISTANCE, "distance"), strict=True)
    track = Distances((str(a), str(b), far) for a, b, far in rows if a and b and isinstance(far, float))
    ends = [
        (str(a or ""), str(b or "")) for a, b in zip(*(_values(trains, end) for end in _ENDS), strict=True)
    ]
    ways, remedy = track.ways(ends), "correct its two ends, or list its yards in a column path"
    paths: list[object] = [
        tuple(ways[pair])
        if len(ways[pair]) > 1
        else refused(" > ".join(pair), "is no way over the links", remedy)
        for pair in ends
    ]
    for name, end in zip((origin, destination), _ENDS, strict=True):
        for position, cell in enumerate(trains.cells(name)):
            try:
                if end.read(cell, Notation()) is None:
                    raise ValueError("a value is needed", "enter the yard, or remove the row")
            except ValueError as error:
                paths[position], row = ABSENT, int(trains.numbers[position])
                faults.append(cell_fault(error, cell, trains.place, row, trains.labels.get(name, name)))
    trains = _with_times(trains)
    if header := trains.header_of("link_minutes"):
        cells = trains.cells(header)
        with_colon = hhmm_reader(header, _MINUTES, cells) or (lambda cell: cell)
        for position, (cell, pair) in enumerate(zip(cells, ends, strict=True)):
            whole = cell[0] if isinstance(cell, tuple | list) and len(cell) == 1 else cell
            minutes = _value(_MINUTES, with_colon(whole), trains.source.notation)
            if isinstance(minutes, int) and len(ways[pair]) > 2:
                cells[position] = shared(minutes, [track.between(*hop) for hop in pairwise(ways[pair])])
        trains = trains.with_column(header, cells)
    return trains.with_column("path", paths, replacing=origin).without(destination)


def _with_times(trains: RawTable) -> RawTable:
    """A `departure` is both ends of the window, unless that is given, and an `arrival` gives the running time."""
    leaving = [header for name in ("earliest", "latest") if (header := trains.header_of(name))]
    departure = trains.header_of(*_DEPARTURE.spellings)
    arrival = None if trains.header_of("link_minutes") else trains.header_of(*_ARRIVAL.spellings)
    timed = [header for header in (*leaving, departure, arrival) if header]
    # In a list of trains, all times are written alike.
    every = [cell for header in timed for cell in trains.cells(header)]
    for header in timed:
        if with_colon := hhmm_reader(header, _DEPARTURE, every):
            trains = trains.with_column(header, list(map(with_colon, trains.cells(header))))
    if arrival and (leaving or departure):
        windows = zip(*map(trains.cells, [departure] if departure else leaving), strict=True)
        dwells = trains.cells(trains.header_of("dwell") or "")
        times = zip(windows, trains.cells(arrival), dwells, strict=True)
        trains = trains.with_column("link_minutes", list(starmap(_running, times)), replacing=arrival)
        trains = trains.without(departure) if departure and leaving else trains
    if departure and not leaving:
        cells = trains.cells(departure)
        for name in ("earliest", "latest"):
            trains = trains.with_column(name, cells, replacing=departure)
    return trains


def _running(window: Sequence[object], arrival: object, dwell: object) -> object:
    """The minutes from departure to arrival, less the dwell. An arrival that is not later on the clock is on the
    next day, or in the next week if it names its weekday.
    """
    text, departures = cell_text(arrival), {_value(_DEPARTURE, cell, Notation()) for cell in window} - {None}
    try:
        arrives = _ARRIVAL.read(arrival, Notation())
    except ValueError as error:
        return refused(text, *error.args)
    if not isinstance(arrives, int):
        return None
    if len(departures) != 1 or not isinstance(leaves := departures.pop(), int):
        return refused(text, "is an arrival without one departure", "give the departure, or link_minutes")
    minutes = arrives - leaves
    if minutes <= 0:
        minutes = (minutes - 1) % (7 * DAY if text[:1].isalpha() else DAY) + 1
        if text.lower().startswith("day") or minutes > 6 * DAY:
            return refused(
                text, "is not after the departure", "give a later day, such as day 8 for next Monday"
            )
    stands = [] if is_blank(dwell) else [_value(_MINUTES, each, Notation()) for each in to_list(dwell)]
    minutes -= sum(each for each in stands if isinstance(each, int))
    return (
        minutes
        if minutes > 0
        else refused(text, "leaves no time to run", "shorten the dwell, or arrive later")
    )


def shared(minutes: int, distances: Sequence[float]) -> tuple[int, ...]:
    reached = list(accumulate(distances if any(distances) else [1.0] * len(distances), initial=0.0))
    return tuple(b - a for a, b in pairwise(math.floor(minutes * far / reached[-1] + 0.5) for far in reached))


def _with_stops(legs: RawTable, trains: RawTable, yards: RawTable | None) -> RawTable:
    """`board` and `alight` may hold yards. Where ids are numbers, the columns `from` and `to` leave no doubt."""
    headers = [legs.header_of(stop.header) for stop in _STOPS]
    if is_by_ends := headers == [None, None]:
        headers = [legs.header_of(*end.spellings) for end in _ENDS]
    if headers[0] is None or headers[1] is None:
        return legs
    columns = [legs.cells(headers[0]), legs.cells(headers[1])]
    texts = {cell for cells in columns for cell in cells if isinstance(cell, str)}
    are_numbers = not is_by_ends and all(map(_is_number, texts))
    ids = _values(yards, _STOPS[0], "id") if yards else []
    if are_numbers and not all(id_or_none(cells[0]) in ids for cells in columns):
        return legs
    paths = dict(zip(_values(trains, _STOPS[0], "id"), _values(trains, _PATH), strict=True))
    ridden = [paths.get(train) for train in _values(legs, _STOPS[0], "train")]
    if are_numbers and not _are_yards(columns, ridden, legs.place):
        return legs
    by_name = defaultdict(list)
    for yard, name in zip(ids, _values(yards, _STOPS[0], "name") if yards else (), strict=True):
        by_name[name].append(str(yard))
    for position, train in enumerate(_values(legs, _STOPS[0], "train")):
        cells = [column[position] for column in columns]
        if isinstance(path := paths.get(train), tuple):
            stops = [_stops(cell, path, by_name, may_be_number=not is_by_ends) for cell in cells]
            cells = _ride(cells, stops, path, str(train))
        else:
            # The fault is the train's.
            cells = [0, 1]
        columns[0][position], columns[1][position] = cells
    for stop, header, cells in zip(_STOPS, headers, columns, strict=True):
        legs = legs.with_column(stop.header, cells, replacing=header)
    return legs


def _are_yards(columns: Sequence[Sequence[object]], paths: Sequence[object], place: str) -> bool:
    """Numbers are stops, unless each is a yard of its train, and some could be no stop."""
    is_beyond = differ = False
    for cells in columns:
        for name, path in zip(map(id_or_none, cells), paths, strict=True):
            if not isinstance(path, tuple) or name not in path:
                return False
            is_beyond |= str(name).isdecimal() and int(str(name)) >= len(path)
            differ |= str(path.index(name)) != name
    if differ and not is_beyond:
        message = (
            "board and alight were read as stops, counted from 0; if they are yards, name them from and to"
        )
        warn(f"{place}: {message}")
    return is_beyond


def _is_number(cell: object) -> bool:
    if isinstance(cell, str) and not is_blank(cell):
        try:
            Notation(".").parse(cell.replace(",", "."))
        except ValueError:
            return False
    return True


def _stops(
    cell: object, path: Path, by_name: Mapping[object, list[str]], *, may_be_number: bool
) -> list[int] | None:
    """Those at the yard that a cell names; `None` if it is a stop's number, or nothing."""
    if (name := id_or_none(cell)) is None or (may_be_number and name not in path and _is_number(cell)):
        return None
    return [
        stop for stop, yard in enumerate(path) if yard in ([name] if name in path else by_name.get(name, ()))
    ]


def _ride(cells: list[object], stops: list[list[int] | None], path: Path, train: str) -> list[object]:
    """The two cells as stop numbers. Of several calls at a yard, those of the one shortest ride are meant."""
    if [] in stops:
        return [
            cell
            if found is None
            else found[0]
            if found
            else refused(
                to_id(cell), f"is not a yard of train {train}", suggestion(to_id(cell), dict.fromkeys(path))
            )
            for cell, found in zip(cells, stops, strict=True)
        ]
    numbers = [_value(_DISTANCE, cell, Notation()) for cell in cells]
    boards, alights = (
        found or ([int(number)] if isinstance(number, float) and number.is_integer() else [])
        for found, number in zip(stops, numbers, strict=True)
    )
    if stops == [None, None] or not (boards and alights):
        return [found[0] if found else cell for cell, found in zip(cells, stops, strict=True)]
    rides = shortest_rides(boards, alights)
    if len(rides) == 1:
        return list(rides[0])
    message, remedy = (
        (f"is reached from there more than once by train {train}", "give the stops' numbers, counting from 0")
        if rides
        else (f"does not come after {to_id(cells[0])} on train {train}", f"its path is {' > '.join(path)}")
    )
    return [boards[0], refused(to_id(cells[1]), message, remedy)]
