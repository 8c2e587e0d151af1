"""What a sweep gives back."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from railga.errors import refusal
from railga.files.outputs import Output, ensure_outputs
from railga.sweeps.chart import chart
from railga.system.files import StrPath, write_whole
from railga.tables.forms import workbook
from railga.tables.forms.delimited import to_csv
from railga.tables.forms.sheets import Sheet
from railga.tables.forms.workbook.writing import to_workbook

_LAST = ("bound", "seconds", "stop_reason", "reason")


@dataclass(frozen=True)
class Sweep:
    """A row for each finished scenario, in the order of the grid: its values up to `seed`, and then its outcome."""

    rows: tuple[dict[str, Any], ...]
    #: The files of the instance, which `write` must not replace.
    _inputs: tuple[Path, ...] = field(default=(), init=False, compare=False, repr=False)

    def table(self) -> dict[str, list[Any]]:
        """Columns by name, ready for `pandas.DataFrame` or `polars.DataFrame`."""
        return self._sheet().columns()

    def write(self, path: StrPath) -> None:
        """The table to `.csv`, `.xlsx`, `.xls` or `.ods`, or the chart to `.svg`."""
        form, sheet = sweep_form(Path(path)), self._sheet()
        ensure_outputs([Output(Path(path), "file")], None, inputs=self._inputs)
        if form in workbook.ENDINGS:
            write_whole(path, to_workbook({"sweep": sheet}, form, str(path)))
        else:
            write_whole(path, chart(self.rows) if form == ".svg" else to_csv([sheet.headers, *sheet.rows]))

    def _sheet(self) -> Sheet:
        names = dict.fromkeys(name for row in self.rows for name in row if name not in _LAST)
        return Sheet.of([*names, *_LAST], self.rows)

    def _repr_svg_(self) -> str:
        return chart(self.rows)


def sweep_form(path: Path) -> str:
    """Its ending, if that is one that a sweep is written in."""
    if (ending := path.suffix.lower()) not in (".csv", ".svg", *workbook.ENDINGS):
        remedy = "end its name in .csv, .xlsx, .xls or .ods, or in .svg for the chart"
        raise refusal(path, "is not a form to write", remedy)
    return ending
