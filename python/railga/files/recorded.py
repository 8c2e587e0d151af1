"""What a plan's file records of the solve that made it."""

import warnings
from contextlib import suppress
from pathlib import Path

from railga.errors import InputError
from railga.tables.cells.values import cell_text
from railga.tables.forms import folder, json_form, workbook
from railga.tables.forms.text import ReadOptions, decode, is_workbook, read_bytes


def stated_total(path: Path) -> float | None:
    """For a file that has been read as a plan already, so nothing about it is said again."""
    with (
        warnings.catch_warnings(action="ignore"),
        suppress(InputError, OSError, LookupError, TypeError, ValueError, OverflowError),
    ):
        if path.is_dir():
            summary = folder.finder(path, ReadOptions())("summary", {"name", "value"})
        elif path.is_file() and is_workbook(data := read_bytes(path)):
            summary = workbook.read_grids(data, str(path), None).get("summary")
        elif path.is_file():
            return float(json_form.parse(decode(data, str(path), "utf-8"), str(path))["objective"]["total"])
        else:
            return None
        for _, cells in summary.rows if summary else ():
            if cells and cell_text(cells[0]) == "total":
                return float(cell_text(cells[1]))
    return None


def read_run(path: Path, total: float) -> dict[str, object]:
    """How a JSON plan was found, if it says so and still has the `total` that it had then."""
    with suppress(InputError, LookupError, TypeError, ValueError, OverflowError):
        document = json_form.parse(decode(read_bytes(path), str(path), "utf-8"), str(path))
        if abs(document["objective"]["total"] - total) <= 1e-9 * abs(total):
            run = document["run"]
            return {
                "history": [
                    [float(value) for value in (seconds, steps, best)]
                    for seconds, steps, best in run["history"]
                ],
                **{name: float(run[name]) for name in ("seconds", "bound", "on_time") if name in run},
                **{name: str(run[name]) for name in ("method", "seed", "stop_reason") if name in run},
                **{name: [str(text) for text in run.get(name, ())] for name in ("notes", "warnings")},
            }
    return {}
