"""A folder of suggestions: the plan with each change, as 1.json, 2.json and so on."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from railga.errors import refusal
from railga.files.writing import plan_document
from railga.registry import problem_of
from railga.system.files import ensure_writable, explained, write_folder
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import origin_of
from railga.tables.forms import json_form


def _is_suggestion(path: Path) -> bool:
    with suppress(OSError, ValueError, RecursionError, TypeError):
        return path.is_file() and "suggestion" in json.loads(path.read_bytes())
    return False


def ensure_folder(folder: Path, instance: BaseInstance, plan: Path) -> list[Path]:
    """Gives the old suggestions there, which go. Raises `InputError` if anything else would."""
    with explained(folder, "written"):
        ensure_writable(folder, folder=True)
        old = [path for path in folder.glob("*.json") if path.stem.isdecimal()] if folder.is_dir() else []
        for path in old:
            if any(path.exists() and path.samefile(given) for given in (plan, *origin_of(instance).files)):
                raise refusal(path, "is also an input", "choose another folder")
            if not _is_suggestion(path):
                raise refusal(
                    path,
                    "is no suggestion, and so will not be overwritten",
                    "move it, or choose another folder",
                )
    return old


def write_suggestions(
    folder: Path, instance: BaseInstance, plan: Path, found: Sequence[tuple[BasePlan, Mapping[str, object]]]
) -> None:
    """Each plan comes with what its file says of the suggestion."""
    files = {}
    for number, (new, said) in enumerate(found, 1):
        document = plan_document(new)
        heading = {name: document.pop(name) for name in ("format", "problem")}
        objective = problem_of(instance).check(instance, new).objective.as_dict()
        files[f"{number}.json"] = json_form.dumps(
            heading | {"suggestion": said, "objective": objective} | document
        ).encode()
    with explained(folder, "written"):
        write_folder(folder, files, remove=[path.name for path in ensure_folder(folder, instance, plan)])
