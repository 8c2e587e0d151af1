"""The one folder in which the workbench writes, and saving a version there."""

import math
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from railga.errors import InputError, refusal, shown
from railga.files.outputs import BOOK, Output, ensure_outputs
from railga.files.reading import read_plan
from railga.files.writing import ensure_layout, write_unasked
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms.folder import has_table
from railga.workbench.versions import Version

ENDING = ".workbench"


class ExistsError(InputError):
    """The planner is to say that these files may be replaced."""


@dataclass(frozen=True)
class Files:
    """Those that were opened, with the options of the command that say how to read the instance."""

    instance: Path
    plan: Path | None
    folder: Path
    options: Sequence[str] = ()

    @property
    def journal(self) -> Path:
        names = (path.resolve().name for path in (self.instance, self.plan) if path)
        return self.within("+".join(names) + ENDING)

    def within(self, name: str) -> Path:
        """Also after any symbolic link is followed."""
        folder = Path(os.path.realpath(self.folder))
        if "\0" in name or folder not in Path(os.path.realpath(folder / name)).parents:
            raise refusal(
                shown(name), f"is not within the folder {folder}", "give only a name, such as plan.xlsx"
            )
        return folder / name

    def target(self, name: str) -> Path:
        path = self.within(name := name.strip())
        if any(part.startswith(".") or part.endswith(ENDING) for part in Path(name).parts):
            raise refusal(shown(name), "is a hidden file's name, or the workbench's own", "choose another")
        return path

    def is_plan(self, path: Path) -> bool:
        return self.plan is not None and os.path.realpath(path) == os.path.realpath(self.plan)


def save(
    files: Files,
    opened: BaseInstance,
    version: Version,
    name: str,
    railway: str,
    *,
    as_book: bool,
    may_replace: bool,
) -> tuple[list[str], BasePlan | None]:
    """Gives what to tell the planner; and the plan as its file now gives it, if that is the one which was opened."""
    instance, path, layout = version.instance, files.target(name), BOOK if as_book else None
    outputs = [Output(path, "plan", layout)]
    if instance is not opened:
        if not railway.strip():
            raise InputError(
                "this scenario has changed the railway, so its plan needs that too; give it a name"
            )
        outputs.append(Output(files.target(railway), "instance"))
    if layout:
        ensure_layout(layout, instance, path)
    elif path.is_dir() and has_table(path, "block_book"):
        raise refusal(path, "holds a plan book", "save it as a book, or under another name")
    # A book that the planner has typed may be replaced too, if it is the one that was opened.
    is_own = bool(layout) and path.is_dir() and files.is_plan(path)
    ensure_outputs(outputs[is_own:], opened, inputs=[files.instance], plans=[files.plan])
    if (taken := [each.path.name for each in outputs if os.path.lexists(each.path)]) and not may_replace:
        raise ExistsError(f"{' and '.join(taken)} {'are' if taken[1:] else 'is'} there already")
    for output in reversed(outputs):
        write_unasked(
            version.plan if output.kind == "plan" else instance, output.path, instance, output.layout
        )
    again = read_plan(path, instance=instance)
    total, own = version.problem.check(instance, again).objective.total, version.score.terms["total"]
    words = [outputs[1].path, path] if outputs[1:] else [files.instance, path]
    command = shlex.join(
        ["railga", "check", *map(os.path.relpath, words), *(() if outputs[1:] else files.options)]
    )
    said = [f"Saved {' and '.join(str(each.path) for each in outputs)}.", f"{command} gives {total:,.2f}."]
    if not math.isclose(total, own, rel_tol=1e-9, abs_tol=0.005):
        why = (
            ": a book holds no volumes, so the pieces of a block are filled anew. To keep them, save a plan"
            * as_book
        )
        said.append(f"That is {total - own:+,.2f} against the workbench{why}.")
    return said, (read_plan(path, instance=opened) if instance is not opened else again) if files.is_plan(
        path
    ) else None
