"""Service plans: against the stages in turn with prices changed by hand, and with the values that `derive` assumes."""

import json
import tempfile
from pathlib import Path
from statistics import median

import railga
from benches.common import Lines, Rows, csxt, data, solve, stored, table
from benches.methods import Case, each, side_by_side
from railga import service_plan
from railga.service_plan.evaluation import Evaluation

#: Each one's seconds, and its total by hand.
BY_HAND = {
    "kcs": (30, 2_190_965),
    "kcs-promised": (30, 2_216_650),
    "kcs-thin": (30, 533_715),
    "bnsf": (120, 11_797_715),
}
BOUND_SECONDS, CSXT_SECONDS, TIDY_SECONDS = 20, 60, 30


def run() -> Lines:
    cases = [
        Case(name, data(f"service-plan/{name}"), each(limit), BOUND_SECONDS, known)
        for name, (limit, known) in BY_HAND.items()
    ]
    whole = railga.derive("service-plan", csxt())
    cases.append(Case("csxt with its empties", whole, [("auto", CSXT_SECONDS, 1)], BOUND_SECONDS))
    yield from side_by_side(cases)

    def rows() -> Rows:
        for case in cases:
            documents = [run.document for runs in case.runs.values() for run in runs]
            yield [
                case.label,
                f"{median(each['run']['history'][0][0] for each in documents):.1f}",
                median(len(each["trains"]) for each in documents),
                *(
                    f"{median(each['objective'][term] for each in documents):,.0f}"
                    for term in ("locomotives", "lateness")
                ),
            ]

    yield from table(
        ["Instance", "First plan after reading, s", "Trains", "Locomotives' cost", "Lateness"], rows()
    )


def _oddities(instance: service_plan.Instance, plan: service_plan.Plan) -> tuple[int, int]:
    """The trains that reverse, and the trips that pass their own destination."""
    stops, passing = {train.id: train.stops for train in plan.trains}, 0
    for journey in Evaluation(instance, plan).times.journeys:
        yards = [
            yard for leg, *_ in journey.rides for yard in stops[leg.train][leg.board + 1 : leg.alight + 1]
        ]
        passing += yards[-1] in yards[:-1]
    return sum(any(a == b for a, b in zip(its, its[2:], strict=False)) for its in stops.values()), passing


def tidy() -> Lines:
    def rows() -> Rows:
        for name, operating in (("kcs", railga.read(data("operating-plan/kcs"))), ("csxt", csxt())):
            totals = []
            for label, changes in (
                ("Without", {"reversal_cost": 0, "max_block_detour": None}),
                ("As assumed", {}),
            ):
                instance = railga.derive("service-plan", operating, parameters=changes)
                with stored(instance) as path, tempfile.TemporaryDirectory() as folder:
                    run = solve(path, "--time-limit", TIDY_SECONDS, "--seed", 1)
                    (file := Path(folder) / "plan.json").write_text(json.dumps(run.document))
                    plan = railga.read_plan(file)
                totals.append(run.total - run.document["objective"].get("reversals", 0))
                more = f"{totals[1] / totals[0] - 1:+.2%}" if totals[1:] else ""
                yield [name, label, len(plan.trains), *_oddities(instance, plan), f"{totals[-1]:,.0f}", more]

    header = ["Trains", "Of which reverse", "Trips that pass their destination", "Total", "Difference"]
    return table(["Instance", "The two values", *header], rows())
