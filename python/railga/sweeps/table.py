"""What a sweep gives back."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railga.errors import Fault, InputError
from railga.sweeps.chart import chart
from railga.system.files import StrPath, ensure_writable, write_whole
from railga.tables import workbook
from railga.tables.delimited import to_csv
from railga.tables.sheets import Sheet
from railga.tables.workbook.writing import to_workbook

_LAST = ("bound", "seconds", "stop_reason", "reason")


@dataclass(frozen=True)
class Sweep:
    """A row for each finished scenario, in the order of the grid: its values up to `seed`, and then its outcome."""

    rows: tuple[dict[str, Any], ...]

    def table(self) -> dict[str, list[Any]]:
        """Columns by name, ready for `pandas.DataFrame` or `polars.DataFrame`."""
        return self._sheet().columns()

    def write(self, path: StrPath) -> None:
        """The table to `.csv`, `.xlsx`, `.xls` or `.ods`, or the chart to `.svg`."""
        form, sheet = ensure_sweep_target(Path(path)), self._sheet()
        if form in workbook.ENDINGS:
            write_whole(path, to_workbook({"sweep": sheet}, form, str(path)))
        else:
            write_whole(path, chart(self.rows) if form == ".svg" else to_csv([sheet.headers, *sheet.rows]))

    def _sheet(self) -> Sheet:
        names = dict.fromkeys(name for row in self.rows for name in row if name not in _LAST)
        return Sheet.of([*names, *_LAST], self.rows)

    def _repr_svg_(self) -> str:
        return chart(self.rows)


def ensure_sweep_target(path: Path) -> str:
    """Its ending, if it can be written."""
    if (ending := path.suffix.lower()) not in (".csv", ".svg", *workbook.ENDINGS):
        remedy = "end its name in .csv, .xlsx, .xls or .ods, or in .svg for the chart"
        raise InputError(Fault(source=str(path), message="is not a form to write", remedy=remedy))
    ensure_writable(path)
    return ending
