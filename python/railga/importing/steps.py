"""What every section does with its file: where, skip, split, columns, scale and fill."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from railga.errors import Fault, InputError
from railga.importing import doubtful_rows, gmns
from railga.importing.account import Account, TableAccount, some_of
from railga.importing.coordinates import unprojected
from railga.importing.frame import Frame
from railga.importing.headers import MOST_HEADERS_SHOWN, find, headers_of, matches
from railga.importing.recipe import Section
from railga.importing.rows import selected, with_joined, with_split, without_notes, without_skipped
from railga.importing.sources import NoSuchSheet, Request, Sources
from railga.importing.values import is_whole, typed
from railga.names import key, nearest, unit_of
from railga.tables.cells.clock import DAY, WrittenTime, clock_text
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text, is_blank
from railga.tables.raw.column import Cells
from railga.tables.schema import Column
from railga.tables.validation.time_columns import bare_numbers_warning, hhmm_reader, wrong_unit


def load(
    section: Section, sources: Sources, account: Account, yards: Collection[str] | None = None
) -> Frame | None:
    """The selected rows, with typed columns under railga's fields; `None` after a fault.

    Only traffic has `yards`, by which a matrix is known.
    """
    if (frame := _open(section, sources, yards)) is None:
        return None
    tally = account.tables[section.name] = TableAccount(read=len(frame))
    frame = without_skipped(section, selected(section, frame, tally, account), tally, account)
    if section.split is not None and (header := find(section, frame, "split.column", section.split.column)):
        frame = without_notes(frame, [header, *headers_of(section, frame, quiet=True).values()], tally)
        frame = with_split(section, section.split, frame, header)
    frame = with_joined(section, doubtful_rows.without_hidden(section, frame, account))
    headers = headers_of(section, frame)
    frame = doubtful_rows.without_totals(section, frame, headers, yards or (), account)
    doubtful_rows.name_unlabelled_totals(section, frame, headers, account)
    doubtful_rows.name_subtotals_of_yards(section, frame, headers, account)
    doubtful_rows.name_ditto_marks(section, frame, headers, account)
    doubtful_rows.name_lost_header(section, frame, headers, account)
    doubtful_rows.name_namesakes(section, frame, headers, account)
    if frame.shapes is None or section.name != "track":
        frame = without_notes(frame, headers.values(), tally) if headers else frame
    numeric = (frame.columns[headers[c.field]] for c in section.declared if c.numeric and c.field in headers)
    notation = frame.source.notation.after_seeing(
        v for cells in numeric for v in cells.values if isinstance(v, str)
    )
    columns, readers = {}, _hhmm_readers(section, frame, headers, account)
    for column in section.declared:
        if column.field in headers and (
            why := _why_own(section, frame, column, headers[column.field], notation)
        ):
            account.notes.append(f"[{section.name}] {why}. So {headers.pop(column.field)!r} was not read")
        if column.field in headers:
            _check_unit(section, frame, column, headers[column.field], account)
            columns[column.field] = typed(
                section, frame, column, headers[column.field], notation, readers.get(column.field)
            )
            _name_late_times(section, column, columns[column.field], account)
        elif column.field in section.fill:
            columns[column.field] = Cells.repeated(section.fill[column.field], len(frame))
    tally.kept = len(frame)
    _name_unread(section, frame, headers, account)
    labels = {name: frame.labels.get(header, header) for name, header in headers.items()}
    if not section.is_sound:
        return None
    if labels.get("lon") == "lon" and (spread := np.intersect1d(frame.spread_rows, frame.numbers).tolist()):
        account.notes.append(
            f"[{section.name}] an area, or several points, was taken at its middle in rows {some_of(spread)}"
        )
    frame = replace(frame, columns=columns, labels=labels)
    return (
        unprojected(section, frame, account)
        if "crs" in section.options and section.name != "track"
        else frame
    )


def _why_own(section: Section, frame: Frame, column: Column, header: str, notation: Notation) -> Fault | None:
    """A column that only has the name of a later rule's may be about something else."""
    if not column.may_be_own or column.field in section.columns:
        return None
    trial = replace(section, faults=[], refused=set())
    typed(
        trial,
        frame,
        column,
        header,
        notation,
        hhmm_reader(header, column, frame.columns[header].values) if column.is_duration else None,
    )
    return next(iter(trial.faults), None)


def _hhmm_readers(
    section: Section, frame: Frame, headers: dict[str, str], account: Account
) -> dict[str, Callable[[object], object] | None]:
    """By field, for the columns of times. In a list of trains by their ends, all are written alike."""
    timed = [
        c
        for c in section.declared
        if (c.is_time or c.is_duration) and c.field in headers.keys() - section.scale
    ]
    cells = {column.field: frame.columns[headers[column.field]].values for column in timed}
    if not section.stand_ins.keys().isdisjoint(headers):
        every = [cell for column in timed if column.is_time for cell in cells[column.field]]
        cells |= {column.field: every for column in timed if column.is_time}
    if warning := bare_numbers_warning(
        (headers[column.field], column, cells[column.field]) for column in timed
    ):
        account.notes.append(f"[{section.name}] {warning}")
    return {column.field: hhmm_reader(headers[column.field], column, cells[column.field]) for column in timed}


def _check_unit(section: Section, frame: Frame, column: Column, header: str, account: Account) -> None:
    asked = section.columns.get(column.field, "")
    if unit_of(asked) and unit_of(header) and unit_of(asked) != unit_of(header):
        account.notes.append(f"[{section.name}] {header!r} was read for {asked!r}, though its unit differs")
    if is_whole(section, column) and column.field in section.scale:
        account.notes.append(f"[{section.name}] {header!r} was scaled, and rounded to whole minutes")
    if column.field not in section.scale and (
        error := wrong_unit(header, column, frame.columns[header].values)
    ):
        remedy = error.args[1] if column.is_time else "give it a factor in scale"
        section.refuse(f"columns.{column.header}", error.args[0], remedy, header)


def _name_late_times(section: Section, column: Column, cells: Cells, account: Account) -> None:
    """The period is not known until a timetable is derived."""
    if not (column.is_time and section.carried(column.field)):
        return
    if late := [time for time in cells.values if type(time) in (int, WrittenTime) and time >= DAY]:
        account.notes.append(
            f"[{section.name}] {column.header} was read as {some_of(list(map(clock_text, late)))}, "
            f"which needs a period of over a day{'; a bare number is minutes' * (int in map(type, late))}"
        )


def _name_unread(section: Section, frame: Frame, headers: dict[str, str], account: Account) -> None:
    """One that is nearly named like a column which is lacking may well be meant as that."""
    named = [*headers.values(), *section.selecting]
    used = {*map(key, named), *(("geometry", "geometryid") if section.name == "track" else ())}
    unread = account.tables[section.name].unread = [
        header for header in frame.headers if key(header) not in used
    ]
    lacking = [
        column.header for column in section.declared if column.field not in headers and column.field != "id"
    ]
    for header in unread:
        if carried := section.carried(header):
            account.notes.append(
                f"[{section.name}] {header!r} was not read; for derive {carried.stage}, "
                f"name it in columns as {carried.column.header}"
            )
        elif match := nearest(header, lacking):
            account.notes.append(
                f"[{section.name}] {header!r} was not read; if it is {match}, say so in columns"
            )
        elif section.name == "track" and key(header).startswith("max"):
            limits = ", ".join(column.header for column in section.declared if column.field.startswith("max"))
            account.notes.append(
                f"[track] {header!r} was not read; the limits of links here are: {limits or 'none'}"
            )


def _open(section: Section, sources: Sources, yards: Collection[str] | None) -> Frame | None:
    if (path := section.path) is None:
        return None
    if not path.exists():
        beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
        match = nearest(path.name, beside)
        remedy = f"did you mean {match!r}?" if match else "give its path from the recipe's folder"
        section.refuse("file", "does not exist", remedy, section.options["file"])
        return None
    options, is_track = section.options, section.name == "track"
    ends = [section.columns.get(name, name) for name in ("origin", "destination")]
    may_be_matrix = yards is not None and not (section.split or section.joined or "split" in section.refused)
    request = Request(
        section.words.union({"geometry"} if is_track else (), *doubtful_rows.region_keys(section).values()),
        options.get("sheet"),
        options.get("decimal"),
        options.get("encoding"),
        set(map(key, ends)) if may_be_matrix else (),
        yards or (),
        _skipped(section, ends[0]) & _skipped(section, ends[1]),
        "crs" in options,
        options.get("headers", ()),
    )
    try:
        if is_track and path.is_dir():
            frame = gmns.read(sources, path, request)
            usual = {
                name: found[0] for name, header in gmns.COLUMNS.items() if (found := matches(frame, header))
            }
            if "distance" in usual and all(map(is_blank, frame.columns[usual["distance"]].values)):
                del usual["distance"]
            section.columns = usual | section.columns
            return frame
        frame = sources.frame(path, request)
        frame = gmns.without_nan(frame) if gmns.is_table(path) else frame
        return frame.with_shapes(gmns.shapes_of(frame)) if is_track and frame.shapes is None else frame
    except InputError as error:
        section.add(*error.faults)
    except NoSuchSheet as error:
        remedy = f"it has {some_of(list(error.args), MOST_HEADERS_SHOWN)}" if error.args else "it has none"
        if "sheet" in options:
            section.refuse("sheet", f"is not a sheet of {path.name}", remedy, options["sheet"])
        elif "sheet" not in section.refused:
            section.refuse("sheet", f"must name a sheet of {path.name}", remedy)
    return None


def _skipped(section: Section, header: str) -> set[str]:
    lists = (values for name, values in section.skip.items() if key(name) == key(header))
    return {cell_text(value) for values in lists for value in values}
