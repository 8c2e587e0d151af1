"""The file that holds the best plan of a running search."""

import warnings
from pathlib import Path

from railga.errors import InputError, refusal
from railga.files.outputs import Output, ensure_outputs
from railga.files.writing import write_unasked
from railga.result import AnyResult
from railga.tables import BaseInstance


class Checkpoint:
    """A file that is replaced whole. `bar` is a total that a plan must match to be written there."""

    def __init__(self, path: Path, instance: BaseInstance, sign: int, bar: float | None) -> None:
        if path.is_dir() or not path.suffix:
            message, remedy = (
                "is a folder, which cannot be replaced at a stroke",
                "end its name in .json or .xlsx",
            )
            raise refusal(path, message, remedy)
        ensure_outputs([Output(path, "plan")], instance)
        self.path, self.sign, self.bar = path, sign, bar

    def write(self, result: AnyResult) -> None:
        if self.bar is None or self.sign * (result.objective.total - self.bar) <= 1e-9 * abs(self.bar):
            try:
                write_unasked(result, self.path)
            except InputError as error:
                warnings.warn(
                    f"the search goes on without its checkpoint: {error}", RuntimeWarning, stacklevel=1
                )
