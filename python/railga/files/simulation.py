"""Writing a simulation: its sheets, and its report."""

from collections.abc import Iterable
from pathlib import Path

from railga.errors import refusal
from railga.files.outputs import Output, ensure_outputs, form_of
from railga.names import key
from railga.simulation.result import Simulation, outcome_of, sheets_of
from railga.simulation.sheets import KNOWN_BY
from railga.system.files import explained, write_folder, write_whole
from railga.tables import BaseInstance
from railga.tables.forms import folder, json_form
from railga.tables.forms.sheets import to_files
from railga.tables.forms.workbook.writing import to_workbook


def ensure_simulation_outputs(
    sheets: Path | None,
    page: Path | None,
    instance: BaseInstance,
    inputs: Iterable[Path | None],
    plan: Path | None = None,
) -> None:
    if page and page.suffix.lower() == ".geojson":
        raise refusal(page, "is GeoJSON, but a simulation's report is HTML", "end its name in .html")
    outputs = [*([Output(sheets, "simulation")] if sheets else []), *([Output(page, "file")] if page else [])]
    ensure_outputs(outputs, instance, inputs=inputs, plans=[plan])


def write_simulation(simulation: Simulation, path: Path) -> None:
    outcome = outcome_of(simulation)
    ensure_simulation_outputs(path, None, outcome.plan.instance, outcome.history.files)
    with explained(path, "written"):
        if (form := form_of(path)) == ".json":
            tables = {
                name: [dict(zip(sheet.headers, row, strict=True)) for row in sheet.rows]
                for name, sheet in sheets_of(simulation).items()
                if name != "summary"
            }
            write_whole(path, json_form.dumps(simulation.as_dict() | {"tables": tables}))
        elif form:
            write_whole(path, to_workbook(sheets_of(simulation), form, str(path)))
        else:
            old = folder.text_files(path, set(map(key, KNOWN_BY))) if path.is_dir() else []
            write_folder(path, to_files(sheets_of(simulation)), remove=[file.name for file in old])


def write_simulation_report(simulation: Simulation, path: Path, title: str) -> None:
    from railga.report.simulation import simulation_page

    outcome = outcome_of(simulation)
    ensure_simulation_outputs(None, path, outcome.plan.instance, outcome.history.files)
    write_whole(path, simulation_page(simulation, title))
