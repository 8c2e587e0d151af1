"""A first recipe: what the files hold, as comments, and the guesses at each role, for the planner to correct."""

import json
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from railga import registry
from railga.engine.problem import AnyProblem
from railga.errors import Fault, InputError, shown
from railga.importing import gmns
from railga.importing.account import some_of
from railga.importing.clues import Table
from railga.importing.roles import Guess, guess_roles
from railga.importing.sources import NoSuchSheet, Request, Sources
from railga.names import key
from railga.system.files import explained
from railga.tables.cells.values import cell_text, is_blank
from railga.tables.schema import Column, columns_of, parameters_type, tables_of

#: A column with at most so many values has them all listed, as a help with `where`.
FEW_VALUES = 12


def draft(paths: Sequence[Path], problem: AnyProblem | None, target: Path) -> tuple[str, list[str]]:
    """The recipe's text, and a line for each guess. Without a `problem`, a list of trains is for a timetable."""
    sources, tables, faults = Sources(), list[Table](), list[Fault]()
    for path in dict.fromkeys(paths):
        try:
            with explained(path, "read"):
                tables += _tables(sources, path)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    guesses, said = guess_roles(tables), list[str]()
    if problem is None:
        problem = registry.find(
            "timetable" if "trains" in guesses and "traffic" not in guesses else "blocking"
        )
    declared = {table.field: columns_of(table.row_type) for table in tables_of(problem.instance_type)}
    if "trains" in guesses and problem.name != "timetable":
        said.append(
            f"{_title(guesses.pop('trains').table)} looks like a list of trains, for --problem timetable"
        )
    if "links" not in declared:
        guesses.clear()
    elif "origin" not in (column.field for column in declared[problem.traffic[0]]):
        guesses.pop("traffic", None)
    guesses = {problem.traffic[0] if role == "traffic" else role: guess for role, guess in guesses.items()}
    for name, columns in declared.items():
        if name not in guesses and (table := _table_named(tables, name, columns, guesses)):
            guesses[name] = Guess(table, {})
    required = {table.field for table in tables_of(problem.instance_type) if table.required} - {"yards"}
    lines = [
        "# A draft: every section is a guess. Correct it, and then run railga import on this file.",
        "# The files' columns and first values are listed at the end.",
        f'problem = "{problem.name}"',
        "",
        "[parameters]",
        *(
            f"{column.field} = 1  # A placeholder: give your own."
            if column.required
            else f"# {column.field} ="
            for column in columns_of(parameters_type(problem.instance_type))
        ),
    ]
    for name in dict.fromkeys(("yards", "links", "track", "places", *declared)):
        if guess := guesses.get(name):
            lines += ["", f"[{name}]", *_section(guess, declared.get(name, ()), target.parent)]
            if encoding := sources.encodings.get(guess.table.path):
                lines.append(f'encoding = "{encoding}"  # A guess: see that the names below look right.')
            said.append(f"[{name}] from {_title(guess.table)}")
            said += (f"  In doubt: {doubt}." for doubt in guess.doubts)
        elif (
            (name in required or (name == problem.traffic[0] and "trains" not in guesses))
            and name in declared
            and (name != "links" or "track" not in guesses)
        ):
            needed = ", ".join(f'{column.header} = ""' for column in declared[name] if column.required)
            lines += [
                "",
                f"# No table looks like {name}.",
                f"# [{name}]",
                '# file = ""',
                f"# columns = {{ {needed} }}",
            ]
            said.append(
                f"[{name}]: no table looks like it, so there is no guess; it needs {_needed(declared[name])}"
            )
    for table in tables:
        if all(table is not guess.table for guess in guesses.values()):
            said.append(f"Not used: {_title(table)}")
        lines += ["", *(f"# {line}" for line in _contents(table))]
    return "\n".join(lines) + "\n", said


def _needed(columns: Sequence[Column]) -> str:
    return ", ".join(column.header for column in columns if column.required)


def _table_named(
    tables: Sequence[Table], name: str, columns: Sequence[Column], guesses: dict[str, Guess]
) -> Table | None:
    """One that has no role yet, and is called as railga calls it or has a name for each of its required columns."""
    needed = {key(column.header) for column in columns if column.required}
    free = [table for table in tables if all(table is not guess.table for guess in guesses.values())]
    named = (table for table in free if key(table.sheet or table.path.stem) == key(name))
    alike = (table for table in free if len(needed) > 1 and needed <= set(map(key, table.values)))
    return next(named, None) or next(alike, None)


def _tables(sources: Sources, path: Path) -> Iterator[Table]:
    if path.is_dir():
        frame = gmns.read(sources, path, Request(["name"]))
        yield Table(path, None, frame)
        return

    def table(sheet: str | None) -> Table:
        return Table(path, sheet, sources.frame(path, Request(sheet=sheet, ends=("origin", "destination"))))

    try:
        yield table(None)
    except NoSuchSheet as error:
        yield from map(table, error.args)


def _title(table: Table) -> str:
    return shown(table.path.name) + ("" if table.sheet is None else f", sheet {shown(table.sheet)}")


def _section(guess: Guess, declared: tuple[Column, ...], folder: Path) -> Iterator[str]:
    table, columns = guess.table, dict(guess.columns)
    try:
        name = Path(os.path.relpath(table.path, folder)).as_posix()
    except ValueError:  # It is on another drive.
        name = table.path.absolute().as_posix()
    if "distance" in columns and declared:
        columns[declared[2].header] = columns.pop("distance")
    keys = {"file": name, "sheet": table.sheet} | guess.keys
    scale = keys.pop("scale", None)
    for word, value in (
        keys | {"columns": {k: v for k, v in columns.items() if k != v} or None, "scale": scale}
    ).items():
        if value is not None:
            yield f"{word} = {_toml(value)}"
    given = {
        *map(key, (*columns, *table.values)),
        *(["id"] * ("departure" not in columns)),
        *(["origin", "destination"] if "split" in keys else []),
        *(["path", "earliest", "latest", "linkminutes"] if "departure" in columns else []),
    }
    for label, required in (
        ("Still needed, in columns or fill", True),
        ("Optional, in columns or fill", False),
    ):
        if lacking := [c.header for c in declared if c.required == required and key(c.header) not in given]:
            yield f"# {label}: {', '.join(lacking)}"
    yield from (f"# {line}" for line in guess.advice)
    yield from (f"# In doubt: {doubt}." for doubt in guess.doubts)


def _contents(table: Table) -> Iterator[str]:
    yield f"{_title(table)}: {len(table.frame):,} rows"
    for header, ids in table.values.items():
        cells = table.frame.columns[header].values
        values = ids or [cell_text(cell) for cell in cells if not is_blank(cell)]
        yield f"  {shown(header)}: {some_of(values, FEW_VALUES if len(values) <= FEW_VALUES else 3) or 'empty'}"


def _toml(value: object) -> str:
    if isinstance(value, dict):
        names = (name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name) for name in value)
        return (
            "{ "
            + ", ".join(f"{name} = {_toml(item)}" for name, item in zip(names, value.values(), strict=True))
            + " }"
        )
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str) and "\\" in value and "'" not in value and value.isprintable():
        return f"'{value}'"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
