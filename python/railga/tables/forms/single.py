"""One table by itself: a CSV file, a workbook or a JSON list; a data frame; or rows as dicts."""

import json
import os
from pathlib import Path

from railga.errors import Fault, InputError
from railga.system.files import explained
from railga.tables.forms import json_form, workbook
from railga.tables.forms.delimited import read_grid
from railga.tables.forms.text import ReadOptions, decode, is_workbook, read_bytes
from railga.tables.raw.from_grid import header_words, to_table, warn_of_hidden
from railga.tables.raw.from_python import add_table
from railga.tables.raw.grid import Source
from railga.tables.raw.table import RawInstance, RawTable


def read_table(
    given: object, name: str, row_type: type, options: ReadOptions, faults: list[Fault]
) -> RawTable:
    """A workbook with several sheets, or a JSON object, has it under its `name`."""
    if not isinstance(given, str | os.PathLike):
        return _from_rows(given, name, "", faults)
    place, words = os.fspath(given), header_words(row_type)
    try:
        with explained(given, "read"):
            data = read_bytes(Path(given))
        if is_workbook(data):
            grid = workbook.only_grid(data, place, name, options.decimal, is_alone=False)
        elif (text := decode(data, place, options.encoding)).lstrip().startswith(("[", "{")):
            is_list = text.lstrip().startswith("[")
            document = json_form.parse(f"{{{json.dumps(name)}: {text}}}" if is_list else text, place)
            return _from_rows(document.get(name), name, place, faults)
        else:
            grid = read_grid(text, place, words, options.decimal)
    except InputError as error:
        faults += error.faults
        return RawTable.spoilt(name, Source(place))
    warn_of_hidden(grid)
    return to_table(name, grid, grid.source.name, words, faults)


def _from_rows(rows: object, name: str, place: str, faults: list[Fault]) -> RawTable:
    raw = RawInstance(place, "")
    add_table(raw, name, rows)
    faults += raw.faults
    return raw.tables[0]
