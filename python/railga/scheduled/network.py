"""A scheduled instance as the Rust core holds it, and plans on their way to and from the core."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from railga._core import Scheduled
from railga.errors import Fault, InputError
from railga.network.arrays import Floats, Numbers, ends, floats, limits
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Leg, Plan, Run
from railga.scheduled.sorting import Route, Way, sort_into_blocks

#: Runs; blocks as legs of (run, halt boarded, halt alighted), with how many are built; and trips as (shipment,
#: cars, steps of (wait, block)). The trips of a lock are only in the lock's own lists.
Lists = tuple[
    list[int], list[tuple[list[tuple[int, int, int]], int]], list[tuple[int, float, list[tuple[int, int]]]]
]
#: The most yards, links and links of services, each counted once for every period.
MOST_CELLS = 10_000_000


@dataclass(frozen=True)
class Arrays:
    yards: Floats  # classification capacity, tracks, classification cost
    link_ends: Numbers
    links: Floats  # distance, max trains
    #: Origin; for each link the yard reached, its periods and whether it halts; cost, capacity, departures.
    services: list[tuple[int, list[tuple[int, int, bool]], float, float, list[int]]]
    shipment_ends: Numbers
    shipments: Floats  # cars, ready, max periods
    rules: Sequence[float]  # the parameters up to `unserved_car_cost`


class Network:
    """`lock` keeps every rule by itself."""

    def __init__(self, instance: Instance, lock: Plan | None = None) -> None:
        self.instance, self.lock, given = instance, lock or Plan(), instance.parameters
        _refuse_if_huge(instance)
        self.halts = {service.id: service.halts for service in instance.all_services}
        #: Runs are numbered service by service. These are the number of each service, and that of its first run.
        self._services = {service.id: number for number, service in enumerate(instance.all_services)}
        self._first_runs = [0, *accumulate(len(instance.departures(s)) for s in instance.all_services)]
        self.shipment_numbers = {shipment.id: number for number, shipment in enumerate(instance.shipments)}
        yards = {yard.id: number for number, yard in enumerate(instance.yards)}
        arrays = Arrays(
            yards=floats(
                [
                    limits(y.classification_capacity, y.block_tracks, y.classification_cost)
                    for y in instance.yards
                ],
                3,
            ),
            link_ends=ends(instance.links, yards),
            links=floats([limits(link.distance, link.max_trains) for link in instance.links], 2),
            services=[
                (
                    yards[s.path[0]],
                    [
                        (yards[y], taken, y in self.halts[s.id])
                        for y, taken in zip(s.path[1:], s.link_periods, strict=True)
                    ],
                    s.fixed_cost,
                    limits(s.capacity)[0],
                    list(instance.departures(s)),
                )
                for s in instance.all_services
            ],
            shipment_ends=ends(instance.shipments, yards),
            shipments=floats([limits(s.cars, s.ready, s.max_periods) for s in instance.shipments], 3),
            rules=limits(
                given.periods,
                given.car_period_cost,
                given.car_distance_cost,
                given.car_transfer_cost,
                given.block_cost,
                given.block_transfer_cost,
                given.block_capacity,
                given.block_build_periods,
                given.max_transfers,
                given.unserved_car_cost,
            ),
        )
        self.core = Scheduled(arrays, self.lists(self.lock))

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, self.lock)

    def run(self, number: int) -> Run:
        place = bisect_right(self._first_runs, number) - 1
        service = self.instance.all_services[place]
        return Run(service.id, (service.departure or 0) + number - self._first_runs[place])

    def run_number(self, run: Run) -> int:
        place = self._services[run.id]
        return self._first_runs[place] + run.departure - (self.instance.all_services[place].departure or 0)

    def lists(self, plan: Plan) -> Lists:
        """`plan` has nothing that the timetable cannot follow."""
        copies = Counter(block.legs for block in plan.blocks)
        places = {legs: place for place, legs in enumerate(copies)}
        blocks = {block.id: places[block.legs] for block in plan.blocks}

        def leg(leg: Leg) -> tuple[int, int, int]:
            return (
                self.run_number(leg.run),
                self.halts[leg.service].index(leg.board),
                self.halts[leg.service].index(leg.alight),
            )

        return (
            [self.run_number(run) for run in plan.services],
            [([leg(part) for part in legs], count) for legs, count in copies.items()],
            [
                (
                    self.shipment_numbers[trip.shipment],
                    trip.cars,
                    [(step.wait, blocks[step.block]) for step in trip.steps],
                )
                for trip in plan.itineraries
            ],
        )

    def plan(self, lists: Lists, start: Plan | None = None) -> Plan:
        """With the lock's itineraries. Blocks keep the ids that they have in the lock, or else in `start`."""

        def leg(number: int, board: int, alight: int) -> Leg:
            run = self.run(number)
            return Leg(run.id, run.departure, self.halts[run.id][board], self.halts[run.id][alight])

        routes: list[Route] = [tuple(leg(*part) for part in legs) for legs, _ in lists[1]]
        ways = [
            Way(self.instance.shipments[shipment].id, cars, [(wait, routes[block]) for wait, block in steps])
            for shipment, cars, steps in lists[2]
        ]
        copies = {route: count for route, (_, count) in zip(routes, lists[1], strict=True)}
        blocks, trips = sort_into_blocks(
            copies, ways, self.instance.parameters.block_capacity, self.lock, start or Plan()
        )
        trips.sort(key=lambda trip: self.shipment_numbers[trip.shipment])
        return Plan(tuple(map(self.run, lists[0])), tuple(blocks), tuple(trips))


def _refuse_if_huge(instance: Instance) -> None:
    places = (len(instance.yards) + 2 * len(instance.links)) * instance.parameters.periods
    cells = places + sum(sum(s.link_periods) * len(instance.departures(s)) for s in instance.all_services)
    if cells > MOST_CELLS:
        message = f"the space-time network has {cells:,} parts, and the limit is {MOST_CELLS:,}"
        raise InputError(
            Fault(message=message, remedy="use longer periods, fewer services, or fixed departures")
        )
