"""What every section does with its file: where, skip, split, columns, scale and fill."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

import numpy as np

from railga.errors import InputError
from railga.importing import gmns
from railga.importing.account import Account, TableAccount, leave_out, some_of
from railga.importing.coordinates import unprojected
from railga.importing.frame import Cells, Frame, numbered
from railga.importing.recipe import Section
from railga.importing.sources import NoSuchSheet, Request, Sources
from railga.importing.splitting import BATCH_SECONDS, Split, split_all
from railga.importing.values import each, is_whole, refuse_values, typed
from railga.settings import suggest
from railga.tables.cells import cell_text, is_blank, number_text, to_text
from railga.tables.clock import DAY, clock_text
from railga.tables.later import timed_column
from railga.tables.names import key, nearest, unit_of
from railga.tables.raw import FailedCell
from railga.tables.schema import Column
from railga.tables.units import wrong_unit

MOST_HEADERS_SHOWN = 60
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})[.,]\d+")


def load(
    section: Section, sources: Sources, account: Account, yards: Collection[str] | None = None
) -> Frame | None:
    """The selected rows, with typed columns under railga's fields; `None` after a fault.

    Only traffic has `yards`, by which a matrix is known.
    """
    if (frame := _open(section, sources, yards)) is None:
        return None
    tally = account.tables[section.name] = TableAccount(read=len(frame))
    frame = _skip(section, _where(section, frame, tally, account), tally, account)
    if section.split is not None and (header := _find(section, frame, "split.column", section.split.column)):
        frame = _without_notes(frame, [header, *_sources(section, frame, quiet=True).values()], tally)
        frame = _split(section, section.split, frame, header)
    headers = _sources(section, frame)
    if frame.shapes is None or section.name != "track":
        frame = _without_notes(frame, headers.values(), tally) if headers else frame
    numeric = (frame.columns[headers[c.field]] for c in section.declared if c.numeric and c.field in headers)
    notation = frame.source.notation.after_seeing(
        v for cells in numeric for v in cells.values if isinstance(v, str)
    )
    columns = {}
    for column in section.declared:
        if column.field in headers:
            _check_unit(section, frame, column, headers[column.field], account)
            columns[column.field] = typed(section, frame, column, headers[column.field], notation)
            _name_late_times(section, column, columns[column.field], account)
        elif column.field in section.fill:
            columns[column.field] = Cells([section.fill[column.field]], np.zeros(len(frame), np.intp))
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
    if not (column.is_time and timed_column(section.problem, section.name, column.field)):
        return
    if late := [clock_text(time) for time in cells.values if isinstance(time, int) and time >= DAY]:
        account.notes.append(
            f"[{section.name}] {column.header} was read as {some_of(late)}, which needs a period of over a day; "
            "a bare number is minutes"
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
        if timed := timed_column(section.problem, section.table, header):
            account.notes.append(
                f"[{section.name}] {header!r} was not read; for a timetable, name it in columns as {timed.header}"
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
    may_be_matrix = yards is not None and not section.split and "split" not in section.refused
    request = Request(
        section.words | ({"geometry"} if is_track else set()),
        options.get("sheet"),
        options.get("decimal"),
        options.get("encoding"),
        set(map(key, ends)) if may_be_matrix else (),
        yards or (),
        _skipped(section, ends[0]) & _skipped(section, ends[1]),
        "crs" in options,
    )
    try:
        if is_track and path.is_dir():
            frame = gmns.read(sources, path, request)
            usual = {
                name: found[0] for name, header in gmns.COLUMNS.items() if (found := _matches(frame, header))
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


def _matches(frame: Frame, name: str) -> list[str]:
    return (
        [name] if name in frame.headers else [header for header in frame.headers if key(header) == key(name)]
    )


def _its_columns(frame: Frame) -> str:
    return (
        f"its columns are {some_of(list(frame.headers), MOST_HEADERS_SHOWN)}"
        if frame.headers
        else "it has no columns"
    )


def _find(section: Section, frame: Frame, label: str, name: str) -> str | None:
    found = _matches(frame, name)
    if len(found) == 1:
        return found[0]
    if found:
        section.refuse(label, f"could be {' or '.join(map(repr, found))}", "spell it exactly", name)
    elif not label.startswith("columns") or not {"split", "split.column"} & section.refused:
        guess = suggest(name, frame.headers)
        remedy = f"{guess} If not, {_its_columns(frame)}" if guess.endswith("?") else _its_columns(frame)
        section.refuse(label, f"is not a column of {frame.source.name}", remedy, name)
    return None


def _sources(section: Section, frame: Frame, *, quiet: bool = False) -> dict[str, str]:
    """The header that gives each of railga's fields."""
    section = replace(section, faults=[], refused=set()) if quiet else section
    headers = {}
    for column in section.declared:
        label = f"columns.{column.header}"
        name = section.columns.get(column.field) or next(
            (s for s in column.spellings if _matches(frame, s)), None
        )
        is_excused = {label, f"fill.{column.header}", "columns", "split", "split.column"} & section.refused
        if name is not None:
            if header := _find(section, frame, label, name):
                headers[column.field] = header
        elif _is_needed(section, column) and column.field not in section.fill and not is_excused:
            section.refuse(
                label,
                f"is missing, and {frame.source.name} has no such column",
                f"name it, or fill it; {_its_columns(frame)}",
            )
        elif column.field in section.scale and section.name != "track" and not is_excused:
            section.refuse(
                f"scale.{column.header}",
                "has no column to scale",
                f"name it in columns; {_its_columns(frame)}",
            )
    return headers


def _is_needed(section: Section, column: Column) -> bool:
    """Traffic may go without ids."""
    return column.required and not (
        column.field == "id" and any(c.field in ("cars", "volume") for c in section.declared)
    )


def _without_notes(frame: Frame, headers: Iterable[str], tally: TableAccount) -> Frame:
    is_empty = np.ones(len(frame), np.bool_)
    for cells in sorted((frame.columns[header] for header in headers), key=lambda cells: len(cells.values)):
        if is_empty.any():
            is_empty &= cells.mask(is_blank)
    leave_out(tally, "nothing in the columns that are read", int(is_empty.sum()))
    return frame.take(~is_empty)


def comparable(cell: object) -> str:
    """1, "1" and 1.0 are one value, and so are true and "TRUE"."""
    if isinstance(cell, FailedCell):
        raise ValueError(*cell.complaint)
    text = to_text(cell) if isinstance(cell, str) else cell_text(cell)
    if _PLAIN_NUMBER.fullmatch(text) and not re.search(r",\d{3}$", text):
        return number_text(float(text.replace(",", ".")))
    return text.lower() if text.lower() in ("true", "false") else text


def _compared(section: Section, frame: Frame, part: str) -> Iterator[tuple[str, str, Cells, dict[str, None]]]:
    """For each entry of where or skip: its name, its header, its cells, and the values that it lists."""
    for name, values in getattr(section, part).items():
        if (header := _find(section, frame, f"{part}.{name}", name)) is None:
            continue
        try:
            listed = dict.fromkeys(map(comparable, values))
        except ValueError as error:
            section.refuse(f"{part}.{name}", *error.args)
            continue
        yield name, header, each(section, frame, header, comparable), listed


def _skip(section: Section, frame: Frame, tally: TableAccount, account: Account) -> Frame:
    is_kept = np.ones(len(frame), np.bool_)
    for name, header, cells, listed in _compared(section, frame, "skip"):
        if absent := [value for value in listed if value not in cells.values]:
            account.notes.append(f"[{section.name}] skip.{name}: no row has {some_of(absent)}")
        skipped = is_kept & cells.mask(listed.__contains__)
        leave_out(tally, f"{header} is among the values of skip", int(skipped.sum()))
        is_kept &= ~skipped
    if len(frame) and not is_kept.any():
        account.notes.append(f"[{section.name}] skip leaves no row")
    return frame.take(is_kept)


def _where(section: Section, frame: Frame, tally: TableAccount, account: Account) -> Frame:
    is_kept = np.ones(len(frame), np.bool_)
    for name, header, cells, wanted in _compared(section, frame, "where"):
        present = numbered(cells.values)
        if absent := [value for value in wanted if value not in present]:
            has = f"the column has {some_of(present, 20) or 'no values'}"
            if len(absent) == len(wanted):
                section.refuse(f"where.{name}", "keeps no row", has)
                continue
            account.notes.append(f"[{section.name}] where.{name}: no row has {some_of(absent)}; {has}")
        folded = {value.casefold() for value in wanted}
        if alike := [
            value for value in present if value and value not in wanted and value.casefold() in folded
        ]:
            account.notes.append(
                f"[{section.name}] where.{name}: rows with {some_of(alike)} were left out, as case matters"
            )
        fails = is_kept & ~cells.mask(wanted.__contains__)
        leave_out(tally, f"{header} is not among the values of where", int(fails.sum()))
        is_kept &= ~fails
    if len(frame) and not is_kept.any():
        section.refuse("where", "keeps no row", "a row must pass for every column; loosen one")
    return frame.take(is_kept)


def _split(section: Section, split: Split, frame: Frame, header: str) -> Frame:
    cells = frame.columns[header]
    try:
        parts = split_all([cell if type(cell) is str else cell_text(cell) for cell in cells.values], split)
    except TimeoutError:
        message = f"was stopped after {BATCH_SECONDS:g} s"
        section.refuse(
            "split.pattern",
            message,
            "a repeat within a repeat, as in (a+)+, can take for ever",
            split.pattern,
        )
        section.refused.add("split")
        return frame
    if failed := [number for number, found in enumerate(parts) if found is None]:
        how = (
            f"by the pattern {split.pattern}" if split.at is None else f"in {len(split.into)} at {split.at!r}"
        )
        error = ValueError(
            f"does not split {how}", f"correct it, or [{section.name}] split, or leave the row out with skip"
        )
        refuse_values(section, frame, header, dict.fromkeys(failed, error))
        frame = frame.take(~np.isin(cells.codes, failed))
        parts, cells = list(filter(None, parts)), frame.columns[header]
    new = {}
    for place, name in enumerate(split.into):
        texts = [found[place] for found in parts if found]
        numbering = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        new[name] = Cells(list(numbering), Cells(texts, cells.codes).numbered(numbering))
    headers = [*(old for old in frame.headers if key(old) not in map(key, new)), *new]
    return replace(frame, headers=headers, columns=frame.columns | new, labels=dict.fromkeys(new, header))
