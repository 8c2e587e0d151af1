"""The design search does not see headways, single track or closures. So it is given limits on the trains of a link.

Each design that has no timetable lowers them where its trains were in each other's way. As a last resort, it
loses those trains.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from railga import operating_plan
from railga.engine.job import Job
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance, track_of
from railga.service_plan.plan import Plan, untimed
from railga.timetable.conflicts import Conflict, conflicts
from railga.timetable.evaluation import Evaluation as Timed
from railga.timetable.instance import filled
from railga.timetable.network import Network, further_budget
from railga.timetable.track import open_spans
from railga.train_design.plan import Missed, Train

Ends = frozenset[str]
NO_ROOM = "no times were found for its train that keep to the track and closures"


def _passes(trains: Iterable[Train]) -> Counter[Ends]:
    return Counter(frozenset(hop) for train in trains for hop in pairwise(train.stops))


class Crowding:
    def __init__(self, instance: Instance, lock: Plan) -> None:
        self.instance, self.locked, known = instance, _passes(lock.trains), filled(track_of(instance))
        self.locked_trains = {train.id for train in lock.trains}
        #: By link, the most trains.
        self.limits: dict[Ends, int] = {
            frozenset(way): self.locked[frozenset(way)]
            for way, closures in known.closures.items()
            if all(
                minutes < min(known.minutes[way], known.minutes[way[::-1]])
                for _, minutes in open_spans(closures, known.parameters.period)
            )
        }

    def conflicts(self, design: operating_plan.Plan, job: Job) -> list[Conflict]:
        """Those that a quick timetable leaves."""
        trains = Evaluation(self.instance, untimed(design)).timetable_with({})
        network = Network(trains)
        solution, *_ = network.core.first_plan(further_budget(job), None, 0.0)
        return list(conflicts(Timed(trains, network.plan(solution))))

    def learn(self, design: operating_plan.Plan, found: Sequence[Conflict]) -> bool:
        """Whether any limit was lowered."""
        passes, blocked = _passes(design.trains), defaultdict[Ends, set[str]](set)
        for conflict in found:
            blocked[frozenset(conflict.ends)].update(conflict.trains)
        lower = {
            link: max(passes[link] - max(len(names) // 3, 1), self.locked[link])
            for link, names in blocked.items()
        }
        self.limits |= (lower := {link: most for link, most in lower.items() if most < passes[link]})
        return bool(lower)

    def without(self, design: operating_plan.Plan, found: Sequence[Conflict]) -> operating_plan.Plan:
        """It loses the trains in conflict that are not locked, and misses the pieces that rode them."""
        gone = {name for conflict in found for name in conflict.trains} - self.locked_trains
        missed = [trip.id for trip in design.blocks if any(leg.train in gone for leg in trip.legs)]
        lost = set(missed)
        return replace(
            design,
            trains=tuple(train for train in design.trains if train.id not in gone),
            blocks=tuple(trip for trip in design.blocks if trip.id not in lost),
            missed=(*design.missed, *(Missed(name, NO_ROOM) for name in missed)),
        )

    def warnings(self, plan: Plan) -> list[str]:
        """Of the trains that the plan has lost, and the limits that it has reached."""
        passes = _passes(plan.trains)
        left = sum(NO_ROOM in (routing.reason or "") for routing in plan.shipments)
        lost = (
            f"shipments are unserved since no times were found for their trains: {left:,}; "
            "a longer time limit may serve more of them"
        )
        return [lost] * bool(left) + [
            f"link {link.label} was planned with at most {most} trains: with more, no times were found that keep "
            "to its track and closures"
            for link in self.instance.links
            if (most := self.limits.get(ends := frozenset((link.origin, link.destination)))) == passes[ends]
        ]
