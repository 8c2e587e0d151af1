"""The file that holds the best plan of a running search."""

import warnings
from pathlib import Path

from railga.engine.method import AnyInputs
from railga.errors import InputError, refusal
from railga.files.outputs import Output, ensure_outputs
from railga.files.writing import write_unasked
from railga.registry import problem_of
from railga.result import AnyResult


class Checkpoint:
    """A file that is replaced whole. `bar` is a total that a plan must match to be written there."""

    def __init__(self, inputs: AnyInputs, path: Path, *, is_cheapest: bool = True) -> None:
        if path.is_dir() or not path.suffix:
            remedy = "end its name in .json or .xlsx"
            raise refusal(path, "is a folder, which cannot be replaced at a stroke", remedy)
        ensure_outputs([Output(path, "plan")], inputs.instance)
        problem, start = problem_of(inputs.instance), inputs.start
        # The file may be the start itself, which a worse plan must not replace. A lock or a target can force one.
        verdict = (
            None
            if start is None or inputs.lock is not None or not is_cheapest
            else problem.check(inputs.instance, start)
        )
        self.bar = verdict.objective.total if verdict and verdict.feasible else None
        self.path, self.sign = path, problem.sign

    def write(self, result: AnyResult) -> None:
        if self.bar is None or self.sign * (result.objective.total - self.bar) <= 1e-9 * abs(self.bar):
            try:
                write_unasked(result, self.path)
            except InputError as error:
                warnings.warn(
                    f"the search goes on without its checkpoint: {error}", RuntimeWarning, stacklevel=1
                )
