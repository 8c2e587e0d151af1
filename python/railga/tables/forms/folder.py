"""The folder form: one CSV file or workbook per table, and `parameters.csv`, which names the problem."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from railga.errors import InputError, refusal, warn
from railga.names import key
from railga.tables.base import BaseInstance
from railga.tables.forms import workbook
from railga.tables.forms.delimited import dialect, read_grid, records
from railga.tables.forms.text import ReadOptions, decode, read_bytes, read_text
from railga.tables.raw.from_grid import PARAMETER_WORDS, header_words, to_instance_table, with_problem
from railga.tables.raw.grid import Grid, Source
from railga.tables.raw.table import RawInstance, RawTable
from railga.tables.schema import misspelt, tables_of
from railga.tables.validation.headers import warn_of_table

_ENDINGS = (".csv", ".tsv", ".txt")


def read_parameters(folder: Path, options: ReadOptions) -> RawInstance:
    """The parameters and the problem's name, which decides what other tables to expect."""
    paths = text_files(folder, ["parameters"]) or workbooks(folder, ["parameters"])
    if len(paths) != 1:
        message = f"holds both {paths[0].name} and {paths[1].name}" if paths else "has no parameters.csv"
        remedy = "an instance has one, with columns name,value and a row such as problem,train-design"
        raise refusal(folder, message, remedy)
    place = str(paths[0])
    if _is_workbook(paths[0]):
        grid = workbook.only_grid(read_bytes(paths[0]), place, "parameters", options.decimal)
    else:
        grid = read_grid(read_text(paths[0], options), place, (*PARAMETER_WORDS, "problem"), options.decimal)
    return replace(with_problem(grid), place=str(folder))


def has_table(folder: Path, name: str) -> bool:
    return bool(text_files(folder, [key(name)]) or workbooks(folder, [key(name)]))


def finder(folder: Path, options: ReadOptions) -> Callable[[str, set[str]], Grid | None]:
    """Finds a table's grid by its name and the keys of its headers."""

    def find(name: str, words: set[str]) -> Grid | None:
        paths = text_files(folder, [key(name)])
        if len(paths) > 1:
            message = f"holds both {paths[0].name} and {paths[1].name}"
            raise refusal(folder, message, "keep one of the two")
        if not paths:
            return None
        text = decode(read_bytes(paths[0]), str(paths[0]), options.encoding, _contents(folder))
        return read_grid(text, str(paths[0]), words, options.decimal)

    return find


def add_tables(raw: RawInstance, folder: Path, declared: type[BaseInstance], options: ReadOptions) -> None:
    tables = {key(table.field): table for table in tables_of(declared)}

    def give_up(path: Path, error: InputError) -> None:
        raw.faults += error.faults
        raw.tables.append(RawTable.spoilt(_stem(path), Source(str(path))))

    contents, texts = {}, text_files(folder, tables)
    written = {table_key(path): path for path in texts}
    for path in (*texts, *workbooks(folder, tables)):
        if _is_workbook(path) and (text_file := written.get(key(path.stem))):
            warn(f"{path}: was not read, because {text_file.name} is there")
            continue
        try:
            contents[path] = read_bytes(path)
        except InputError as error:
            give_up(path, error)
    companions = [data for path, data in contents.items() if not _is_workbook(path)]
    for path, data in contents.items():
        place, table = str(path), tables[table_key(path)]
        try:
            if _is_workbook(path):
                grid = workbook.only_grid(data, place, table.field, options.decimal)
            else:
                text = decode(data, place, options.encoding, companions)
                grid = read_grid(text, place, header_words(table.row_type), options.decimal)
            raw.tables.append(to_instance_table(_stem(path), grid, place, table.row_type, raw.faults))
        except InputError as error:
            give_up(path, error)

    present = {key(table.name) for table in raw.tables}
    absent = [table for name, table in tables.items() if name not in present]
    for path in _files(folder):
        like = misspelt(_stem(path), absent)
        is_named = like is not None and table_key(path) == key(like.header)
        is_needed = like is not None and not like.is_extension
        if is_named and is_needed:
            give_up(
                path,
                refusal(path, "is not read", "save it as CSV or xlsx"),
            )
        elif is_named:
            warn(f"{path}: was not read; if it is that table, save it as CSV or xlsx")
        elif not may_be_table(path) or table_key(path) in (*present, "parameters"):
            continue
        elif _is_workbook(path):
            # Plans and drafts are often saved beside the tables, so only a likely table is named.
            if like:
                warn(f"{path}: was not read; did you mean {like.header}{path.suffix}?")
        elif is_needed:
            raw.tables.append(RawTable.spoilt(_stem(path), Source(str(path))))
        elif like or path.suffix.lower() != ".txt":
            warn_of_table(f"{path}:", declared.problem, like)


def table_key(path: Path) -> str:
    """The key of the table that a file is named after."""
    return key(_stem(path))


def may_be_table(path: Path) -> bool:
    return path.suffix.lower() in (*_ENDINGS, *workbook.ENDINGS)


def first_cells(path: Path, words: Collection[str]) -> set[str]:
    """The keys of the cells in a text file's first two rows, whatever its encoding."""
    text = decode(read_bytes(path), str(path), "latin-1")
    _, text, delimiter = dialect(text, str(path), words, None)
    return {key(cell) for _, row in islice(records(text, delimiter, str(path)), 2) for cell in row}


def workbooks(folder: Path, keys: Collection[str]) -> list[Path]:
    """Those that are named after one of these tables."""
    return [path for path in _files(folder) if _is_workbook(path) and key(path.stem) in keys]


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() in workbook.ENDINGS


def _contents(folder: Path) -> Iterator[bytes]:
    """The text files that can be read."""
    for path in _files(folder):
        with suppress(InputError):
            if path.suffix.lower() in _ENDINGS:
                yield read_bytes(path)


def _files(folder: Path) -> list[Path]:
    """Without the hidden and lock files that file managers and spreadsheets leave."""
    return sorted(
        path for path in folder.iterdir() if not path.name.startswith((".", "~$")) and not path.is_dir()
    )


def text_files(folder: Path, keys: Collection[str]) -> list[Path]:
    return [path for path in _files(folder) if path.suffix.lower() in _ENDINGS and table_key(path) in keys]


def _stem(path: Path) -> str:
    """Windows hides endings, so people end up with yards.csv.csv."""
    return path.stem[:-4] if path.stem.lower().endswith(".csv") else path.stem
