"""Reading instances and plans: picks the form from the path, and the problem from the content."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from railga import registry
from railga.engine.problem import AnyProblem
from railga.errors import InputError, refusal, warn
from railga.names import key
from railga.system.files import StrPath, explained
from railga.system.memory import without_collection
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import with_origin
from railga.tables.cells.values import cell_text
from railga.tables.forms import folder, json_form, json_plan, workbook
from railga.tables.forms.delimited import read_grid
from railga.tables.forms.text import ReadOptions, decode, files_read, is_workbook, read_bytes
from railga.tables.raw.from_grid import stated_text, with_problem
from railga.tables.raw.grid import Grid
from railga.tables.raw.table import RawInstance
from railga.tables.schema import tables_of
from railga.tables.validation.parameters import overrides_of, with_decimal


@without_collection()
def read(
    path: StrPath,
    *,
    parameters: Mapping[str, object] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> BaseInstance:
    """Read an instance from a folder of CSV files, a workbook, a JSON file, or the files of RAS 2011 or 2026.

    `parameters` override or complete the file's own, and may be text. `decimal` ("." or ",") and `encoding`
    settle what a file leaves ambiguous. Raises `InputError` with every fault found.
    """
    options = ReadOptions(decimal, encoding)
    parameters = with_decimal(overrides_of(parameters), decimal)
    with explained(path, "read"), files_read() as files:
        return with_origin(_read(Path(path), options, parameters), files, Path(path))


def _read(path: Path, options: ReadOptions, parameters: Mapping[str, object]) -> BaseInstance:
    if path.is_dir() and not folder.has_table(path, "parameters"):
        for _, layout in registry.layouts():
            if layout.holds_instance(path):
                return layout.read(path, options, parameters)
    raw = _read_folder(path, options) if path.is_dir() else _read_file(path, options)
    return registry.find(raw.problem).instance_type.from_raw(raw, parameters)


def read_plan(
    path: StrPath,
    *,
    problem: str | None = None,
    instance: BaseInstance | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> BasePlan:
    """Read a plan from JSON, or from the sheets of a workbook or folder, which may be a plan book.

    With `problem` or `instance`, the file need not name its problem. The `instance` also fills in what
    edited sheets leave out, and a book needs it.
    """
    place, options = os.fspath(path), ReadOptions(decimal, encoding)
    problem = problem if instance is None else instance.problem
    with explained(path, "read"):
        if Path(path).is_dir():
            return _read_plan_sheets(folder.finder(Path(path), options), place, problem, instance)
        data = read_bytes(Path(path))
    if is_workbook(data):
        grids = {key(name): grid for name, grid in workbook.read_grids(data, place, decimal).items()}
        return _read_plan_sheets(lambda name, _: grids.get(key(name)), place, problem, instance)
    document = json_form.parse(decode(data, place, encoding), place)
    for owner, layout in registry.layouts() if "problem" not in document else ():
        if layout.holds_plan(document):
            _plan_problem(owner.name, problem, place)
            if instance is None:
                message = f"is laid out as {layout.name}, and is read only with its instance"
                raise refusal(place, message, "pass instance=")
            return layout.read_plan(instance, document, place)
    found = _plan_problem(json_form.problem_of(document, place, problem), problem, place)
    return json_plan.from_document(found.plan_type, document, place)


def _is_plan(document: Mapping[str, object], problem: AnyProblem) -> bool:
    """Whether it has a table that only plans have, and none that only instances have."""
    of_plans, of_instances = (
        {key(table.header) for table in tables_of(kind)}
        for kind in (problem.plan_type, problem.instance_type)
    )
    given = set(map(key, document))
    return bool(given & ({"objective", *of_plans} - of_instances)) and not given & (of_instances - of_plans)


def _plan_for_instance(place: str) -> InputError:
    remedy = "give the instance first, and then its plan"
    return refusal(place, "is a plan, but an instance is wanted", remedy)


def _plan_problem(named: object, expected: str | None, place: str) -> AnyProblem:
    found = registry.find(named, source=place)
    if expected is not None and found is not (wanted := registry.find(expected)):
        if wanted.earlier and wanted.earlier[0] == found.name:
            # Its files are those of the later problem, with some keys and sheets left out.
            return wanted
        raise refusal(place, f"is a plan for {found.name}, not for {expected}")
    return found


def _read_plan_sheets(
    find: Callable[[str, set[str]], Grid | None],
    place: str,
    problem: str | None,
    instance: BaseInstance | None,
) -> BasePlan:
    summary = find("summary", {"name", "value", "problem"})
    stated = {
        name: stated_text(cells[1], summary.source.name, number)
        for number, cells in (summary.rows if summary else ())
        if summary and len(cells) > 1 and (name := key(cell_text(cells[0]))) in ("format", "problem")
    }
    json_form.check_format(stated.get("format"), place)

    def has(name: str) -> bool:
        return any(find(each, set()) is not None for each in (name, name.removesuffix("s")))

    if (has("schedule") or has("block_book")) and not any(
        map(has, ("train_stops", "shipment_trips", "departures", "services"))
    ):
        return _read_book(find, place, instance)
    if (named := stated.get("problem") or problem) is None:
        remedy = "keep the summary sheet's row `problem`, or pass the instance"
        raise refusal(place, "does not name its problem", remedy)
    plan = _plan_problem(named, problem, place).plan_sheets.read(find, place, instance)
    if has("schedule") and has("block_book"):
        warn(f"{place} has both a plan's sheets and a book's, so schedule and block_book were not read")
    if not hasattr(plan, "pieces") and not hasattr(plan, "turns"):
        return plan
    from railga.editing.refitting import completed

    return completed(instance, plan, has, place)


def _read_book(
    find: Callable[[str, set[str]], Grid | None], place: str, instance: BaseInstance | None
) -> BasePlan:
    from railga.book.reading import BOOK, Instance

    if instance is None:
        raise refusal(place, "is a plan book, and is read only with its instance", "pass instance=")
    if not isinstance(instance, Instance):
        raise refusal(
            place, f"is a plan book, which is for operating-plan and service-plan, not for {instance.problem}"
        )
    return BOOK.read(find, place, instance)


def _read_folder(path: Path, options: ReadOptions) -> RawInstance:
    if any(folder.has_table(path, name) for name in ("summary", "block_book")) and not folder.has_table(
        path, "parameters"
    ):
        raise _plan_for_instance(str(path))
    raw = folder.read_parameters(path, options)
    problem = registry.find(raw.problem, source=str(path))
    folder.add_tables(raw, path, problem.instance_type, options)
    return raw


def _read_file(path: Path, options: ReadOptions) -> RawInstance:
    place, data = str(path), read_bytes(path)
    if is_workbook(data):
        return _read_workbook(workbook.read_grids(data, place, options.decimal), place)
    text = decode(data, place, options.encoding)
    if path.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        document = json_form.parse(text, place)
        problem = registry.find(json_form.problem_of(document, place), source=place)
        if _is_plan(document, problem):
            raise _plan_for_instance(place)
        return json_form.to_raw(document, place, problem.instance_type, options.decimal)
    for importer in registry.importers():
        if raw := importer.to_raw(read_grid(text, place, importer.words, options.decimal)):
            return raw
    remedy = "give a workbook, a JSON file, a RAS 2011 file, or the folder that holds one CSV file per table"
    raise refusal(place, "is not an instance", remedy)


def _read_workbook(grids: Mapping[str, Grid], place: str) -> RawInstance:
    sheets = [grid for name, grid in grids.items() if key(name) == "parameters"]
    if len(sheets) == 1:
        raw = replace(with_problem(sheets[0]), place=place)
        workbook.add_tables(
            raw, grids, registry.find(raw.problem, source=sheets[0].source.name).instance_type
        )
        return raw
    for importer in registry.importers() if not sheets else ():
        if found := importer.from_sheets(grids, place):
            return found
    if not sheets and {"summary", "blockbook"} & set(map(key, grids)):
        raise _plan_for_instance(place)
    remedy = "an instance has one, with columns name and value, and a row such as problem, train-design"
    message = f"has {'several sheets' if sheets else 'no sheet'} named parameters"
    raise refusal(place, message, remedy)
