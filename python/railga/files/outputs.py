"""What an output may replace. Every command asks before its work starts, and every writer before it writes.

No output replaces an input or another output, and a folder gives up only the files that railga wrote.
"""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from railga import registry
from railga.errors import InputError, refusal
from railga.names import key
from railga.simulation.result import HEADING
from railga.simulation.sheets import KNOWN_BY
from railga.system.files import ensure_writable, explained, is_stream
from railga.tables import BaseInstance
from railga.tables.base import origin_of
from railga.tables.forms import folder, workbook
from railga.tables.forms.sheets import Sheet
from railga.tables.forms.text import ReadOptions
from railga.tables.schema import columns_of, tables_of

#: The layout of the plan book, and the problems that have it.
BOOK, BOOKED = "book", ("operating-plan", "service-plan")
_OTHER_NAME, _OTHER_FOLDER = "give the output another name", "move that away, or choose another folder"


@dataclass(frozen=True)
class Output:
    """An instance, a plan or a simulation takes its form from the path. A `file` is anything else, such as a report."""

    path: Path
    kind: Literal["instance", "plan", "simulation", "file"]
    layout: str | None = None

    @property
    def is_folder(self) -> bool:
        return self.kind != "file" and not form_of(self.path)


def form_of(path: Path) -> str:
    """The ending of a file that holds an instance or a plan; none for a folder."""
    ending = "" if path.is_dir() else path.suffix.lower()
    if ending not in ("", ".json", *workbook.ENDINGS):
        remedy = "end its name in .json, .xlsx, .xls or .ods, or give no ending for a folder of CSV files"
        remedy += "; GeoJSON is written as a report" * (ending == ".geojson")
        raise refusal(path, "is not a form to write", remedy)
    return ending


def ensure_outputs(
    outputs: Iterable[Output],
    instance: BaseInstance | None,
    *,
    inputs: Iterable[Path | None] = (),
    plans: Iterable[Path | None] = (),
    is_saving: bool = False,
) -> None:
    """Raises the `InputError` that writing would raise, and one for anything that it would destroy.

    The outputs are the `instance`, or are about it. Its files are kept, as are `inputs`. The `plans` that were read
    may be replaced by a plan. A program that `is_saving` an instance may put it in the place of an older version.
    """
    origin, written = origin_of(instance), list[Path]()
    for output in outputs:
        with explained(output.path, "written"):
            if is_stream(output.path):
                continue
            kept = [*_with_tables(inputs), *(() if output.kind == "plan" else _with_tables(plans))]
            if not (is_saving and origin.path and _is_same(output.path, origin.path)):
                kept += origin.files
            if any(_is_same(output.path, path) for path in kept):
                raise refusal(output.path, "is also an input", _OTHER_NAME)
            _ensure_no_table(output.path)
            ensure_writable(output.path, folder=output.is_folder)
            paths = [output.path]
            if output.is_folder and instance is not None and output.path.is_dir():
                paths += _in_folder(output, instance, kept, is_saving)
            for path in paths:
                if any(_is_same(path, other, any_case=True) for other in written):
                    raise refusal(path, "is given for two outputs", "give each its own name")
            written += paths


def old_tables(path: Path, instance: BaseInstance) -> list[Path]:
    """The files that go when `instance` is written to the folder: those of its tables, and of the instance there."""
    names = {*_table_keys(type(instance)), *_table_keys(_instance_type_in(path))}
    return folder.text_files(path, names) if path.is_dir() else []


def folder_sheets(instance: BaseInstance, layout: str | None) -> dict[str, Sheet]:
    """Those that a plan replaces in a folder. A book takes the place of a plan's usual sheets too."""
    problem = registry.problem_of(instance)
    sheets = problem.sheets(instance, problem.plan_type(), {})
    if layout == BOOK and instance.problem in BOOKED:
        from railga.book.writing import COLUMNS

        # Both have a sheet of meets, and share these of its columns.
        sheets |= {name: Sheet(headers.split(), []) for name, (headers, _) in COLUMNS.items()}
    return sheets


def _in_folder(output: Output, instance: BaseInstance, kept: Sequence[Path], is_saving: bool) -> list[Path]:
    """The files that the output takes in a folder which exists."""
    path = output.path
    if output.kind == "instance":
        names, old = ["parameters", *instance.tables()], old_tables(path, instance)
        foreign = _not_our_tables(path, old, type(instance) if is_saving else None)
        absent = _table_keys(type(instance)) - set(map(key, names))
        for book in folder.workbooks(path, absent):
            message = f"holds {book.name}, which would be read as a part of the instance"
            raise refusal(path, message, _OTHER_FOLDER)
    elif any(path.iterdir()):
        if output.kind == "simulation":
            sheets, mark = {name: Sheet(headers, []) for name, headers in KNOWN_BY.items()}, set(HEADING)
        else:
            sheets, mark = folder_sheets(instance, output.layout), {"format", "railga1"}
        names, old = list(sheets), folder.text_files(path, set(map(key, sheets)))
        foreign = _not_our_sheets(path, old, sheets, mark)
        for name in names:
            _ensure_no_table(path / f"{name}.csv")
    else:
        return []
    for file in old:
        if any(_is_same(file, other) for other in kept):
            raise refusal(file, "is also an input", "choose another folder")
    if foreign:
        listed = ", ".join(file.name for file in foreign)
        whose = "are no simulation's" if output.kind == "simulation" else "railga did not write"
        message = f"holds {listed}, which {whose}, and so will not be overwritten"
        raise refusal(path, message, _OTHER_FOLDER)
    return [path / f"{name}.csv" for name in names]


def _not_our_tables(path: Path, files: list[Path], saved: type[BaseInstance] | None) -> list[Path]:
    """railga writes a table with all its columns, also the empty ones, which people do not."""
    if (there := _instance_type_in(path)) is None:
        return files
    headers = {"parameters": {"name", "value"}} | {
        key(table.field): {key(c.header) for c in columns_of(table.row_type) if not c.is_extension}
        for table in tables_of(there)
    }
    return [
        file
        for file in files
        if (wanted := headers.get(folder.table_key(file))) is None
        or not (there is saved or wanted <= _headers(file, wanted))
    ]


def _not_our_sheets(path: Path, files: list[Path], sheets: Mapping[str, Sheet], mark: set[str]) -> list[Path]:
    """The summary begins with the `mark`. A sheet may since have been edited, but still has most of its columns."""
    summary = folder.text_files(path, ["summary"])
    if not summary or not mark <= _headers(summary[0], mark):
        return files
    headers = {key(name): set(map(key, sheet.headers)) for name, sheet in sheets.items()}
    return [
        file
        for file in files
        if 2 * len(_headers(file, wanted := headers[folder.table_key(file)])) <= len(wanted)
    ]


def _headers(path: Path, wanted: Collection[str]) -> set[str]:
    """Those of the keys `wanted` that are in the first rows of a text file."""
    with suppress(InputError):
        return folder.first_cells(path, wanted).intersection(wanted)
    return set()


def _ensure_no_table(given: Path) -> None:
    """Under a table's name in an instance's folder, a file would replace that table or be taken for it."""
    path = Path(os.path.realpath(given))
    if folder.may_be_table(path) and folder.table_key(path) in _table_keys(_instance_type_in(path.parent)):
        raise refusal(given, "is the name of a table of the instance in its folder", _OTHER_NAME)


def _instance_type_in(path: Path) -> type[BaseInstance] | None:
    with suppress(InputError):
        if path.is_dir() and folder.has_table(path, "parameters"):
            return registry.find(
                folder.read_parameters(path, ReadOptions(encoding="latin-1")).problem
            ).instance_type
    return None


def _table_keys(declared: type[BaseInstance] | None) -> set[str]:
    return set() if declared is None else {"parameters", *(key(t.field) for t in tables_of(declared))}


def _with_tables(paths: Iterable[Path | None]) -> Iterator[Path]:
    """A plan's folder stands for its sheets too."""
    for path in filter(None, paths):
        yield path
        if path.is_dir() and not folder.has_table(path, "parameters"):
            yield from path.glob("*.csv")


def _is_same(a: Path, b: Path, *, any_case: bool = False) -> bool:
    """Before they exist, it is not known whether names that differ only in case are one file."""
    if a.exists() and b.exists():
        return a.samefile(b)
    return any_case and os.path.realpath(a).casefold() == os.path.realpath(b).casefold()
