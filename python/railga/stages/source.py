"""What the stages ask of the plan that they begin from, and take over from its instance."""

from collections.abc import Iterable, Iterator, Mapping

from railga.errors import Fault, InputError, some, warn
from railga.names import key
from railga.verdict import Terms, Verdict

#: Beside those on the most and the least of something, these rules may be broken by a plan that can still be followed.
LIMITS = {
    "block_sizes",
    "candidate_blocks",
    "same_next_block",
    "must_be_served",
    "piece_mix",
    "link_max_cars",
    "path_needed",
    "whole_segment",
    "segment_path",
}


def require_sound(verdict: Verdict[Terms]) -> None:
    """A plan that is only over some limits goes on, with a warning."""
    if unsound := [
        v for v in verdict.violations if not v.rule.startswith(("max_", "min_")) and v.rule not in LIMITS
    ]:
        remedies = dict.fromkeys(
            ("pieces_short", "pieces_over"), "give --refit, so that the volumes follow the traffic"
        )
        raise InputError(
            Fault(
                source="the plan",
                message=v.message,
                remedy=remedies.get(v.rule, "mend the plan, or solve again with it as the start"),
            )
            for v in unsound
        )
    if verdict.violations:
        warn(
            f"the plan is taken as it is, though it breaks rules: {some([v.message for v in verdict.violations], 3)}"
        )


def assumptions(assumed: Mapping[str, object], given: Iterable[str], units: str) -> Iterator[str]:
    keys = set(map(key, given))
    if used := [f"{name}={value}" for name, value in assumed.items() if key(name) not in keys]:
        yield f"these were assumed, in {units}: {', '.join(used)}; give your own with --set"
