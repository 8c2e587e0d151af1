"""The keys that select a file's rows, and those that make new columns of its own."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from railga.importing.account import Account, TableAccount, leave_out, some_of
from railga.importing.frame import Frame
from railga.importing.headers import find
from railga.importing.recipe import Section
from railga.importing.splitting import BATCH_SECONDS, Split, split_all
from railga.importing.values import each, refuse_values
from railga.names import key
from railga.spreadsheets.cells import FailedCell
from railga.tables import Id
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text, number_text, to_text
from railga.tables.raw.column import Cells, numbered
from railga.tables.schema import Column

_ID = Column("", ("",), Id, None)
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})[.,]\d+")


def without_notes(frame: Frame, headers: Iterable[str], tally: TableAccount) -> Frame:
    is_filled = frame.filled_rows(headers)
    leave_out(tally, "nothing in the columns that are read", int((~is_filled).sum()))
    return frame.take(is_filled)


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
        if (header := find(section, frame, f"{part}.{name}", name)) is None:
            continue
        try:
            listed = dict.fromkeys(map(comparable, values))
        except ValueError as error:
            section.refuse(f"{part}.{name}", *error.args)
            continue
        yield name, header, each(section, frame, header, comparable), listed


def without_skipped(section: Section, frame: Frame, tally: TableAccount, account: Account) -> Frame:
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


def selected(section: Section, frame: Frame, tally: TableAccount, account: Account) -> Frame:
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


def with_split(section: Section, split: Split, frame: Frame, header: str) -> Frame:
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


def with_joined(section: Section, frame: Frame) -> Frame:
    """An id of several columns has their texts, with commas between."""
    for field, names in section.joined.items():
        found = [find(section, frame, f"columns.{field}", name) for name in names]
        parts = [each(section, frame, header, _part).listed() for header in found if header]
        cells = Cells.of(
            [", ".join(filter(None, row)) for row in zip(*parts, strict=True)] or [""] * len(frame)
        )
        header = section.columns[field]
        frame = replace(frame, headers=[*frame.headers, header], columns=frame.columns | {header: cells})
    return frame


def _part(cell: object) -> object:
    return _ID.read(cell, Notation())
