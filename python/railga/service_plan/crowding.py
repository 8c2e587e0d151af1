"""The design search does not see headways, single track or closures. So it is given limits on the trains of a link.

Each design that has no timetable lowers them where its trains were in each other's way.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from railga import operating_plan
from railga.engine.job import Job, Limits
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import Instance, track_of
from railga.service_plan.plan import Plan, untimed
from railga.timetable.conflicts import conflicts
from railga.timetable.evaluation import Evaluation as Timed
from railga.timetable.instance import filled
from railga.timetable.network import Network, further_budget
from railga.timetable.track import open_spans
from railga.train_design.plan import Train

Ends = frozenset[str]


def _passes(trains: Iterable[Train]) -> Counter[Ends]:
    return Counter(frozenset(hop) for train in trains for hop in pairwise(train.stops))


class Crowding:
    def __init__(self, instance: Instance, lock: Plan) -> None:
        self.instance, self.locked, known = instance, _passes(lock.trains), filled(track_of(instance))
        #: By link, the most trains.
        self.limits: dict[Ends, int] = {
            frozenset(way): self.locked[frozenset(way)]
            for way, closures in known.closures.items()
            if all(
                minutes < min(known.minutes[way], known.minutes[way[::-1]])
                for _, minutes in open_spans(closures, known.parameters.period)
            )
        }

    def learn(self, design: operating_plan.Plan) -> bool:
        """Whether any limit was lowered."""
        trains = Evaluation(self.instance, untimed(design)).timetable_with({})
        network, passes, blocked = Network(trains), _passes(design.trains), defaultdict[Ends, set[str]](set)
        solution, *_ = network.core.first_plan(further_budget(Job(Limits(0))), None, 0.0)
        for conflict in conflicts(Timed(trains, network.plan(solution))):
            blocked[frozenset(conflict.ends)].update(conflict.trains)
        lower = {
            link: max(passes[link] - max(len(names) // 3, 1), self.locked[link])
            for link, names in blocked.items()
        }
        self.limits |= (lower := {link: most for link, most in lower.items() if most < passes[link]})
        return bool(lower)

    def warnings(self, plan: Plan) -> list[str]:
        """Of the limits that the plan has reached."""
        passes = _passes(plan.trains)
        return [
            f"link {link.label} was planned with at most {most} trains: with more, no times were found that keep "
            "to its track and closures"
            for link in self.instance.links
            if (most := self.limits.get(ends := frozenset((link.origin, link.destination)))) == passes[ends]
        ]
