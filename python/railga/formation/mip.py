"""`method="mip"` and the bound: a binary for each itinerary, with tangents under the costs of congestion.

Each solution that was charged too little brings the tangents at its loads, until the cheapest is charged in full.
"""

import math
from collections import defaultdict
from functools import partial
from itertools import compress, product

from railga.engine.found import Found, Proof
from railga.engine.highs.exact import solve_exactly, tightened_bound
from railga.engine.highs.integer import refuse_if_large
from railga.engine.highs.program import Program
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.formation.instance import Instance
from railga.formation.network import Network
from railga.formation.plan import Plan
from railga.formation.reasons import require_itineraries
from railga.formation.search import Search
from railga.formation.settings import MipSettings
from railga.network.arrays import Floats, Numbers, numbers
from railga.verdict import CORE_TOLERANCE

#: A link or a train that at most this many shipments can take has its cost tabulated, which is far tighter.
MOST_FOR_SUBSETS = 5
#: Tangents that each cost has from the start.
FIRST_TANGENTS = 16
#: A steeper tangent, in the program's units, would be beyond HiGHS's precision. Without it a cost is only lower.
STEEPEST = 1e7
#: The bound goes on with the exact model if there are at most this many itineraries.
MOST_FOR_BOUND = 5000
REMEDY = "set overload_cost and underload_cost to see which limits are in the way"

#: Each shipment's cars, and the columns by which it takes a link or a train.
Riders = list[tuple[float, list[int]]]
Choices = list[list[list[int]]]


def _choices(network: Network, most: int) -> Choices:
    """Every itinerary of every shipment. Raises `InputError` as soon as there are over `most`."""
    choices, size = [], 0
    for number, shipment in enumerate(network.instance.shipments):
        if locked := network.locked.get(shipment.id):
            found, complete = [[network.number(train) for train in locked]], True
        else:
            found, complete = network.core.itineraries(number, max(most - size, 1))
        size += len(found)
        refuse_if_large(size if complete else max(size, most + 1), most)
        choices.append(found)
    return choices


class FormationModel:
    def __init__(self, network: Network, most: int) -> None:
        self.network, self.choices = network, _choices(network, most)
        instance = network.instance
        self.program = program = Program(network.core.cost_unit() / 100)
        self.columns = [[program.binary() for _ in found] for found in self.choices]
        #: For each link direction and train, the columns by which each shipment with any cars takes it.
        takers: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, (found, columns) in enumerate(zip(self.choices, self.columns, strict=True)):
            program.row(((column, 1) for column in columns), 1, 1)
            for trains, column in zip(found, columns, strict=True):
                for resource in network.core.resources(trains) if instance.shipments[number].cars else ():
                    takers[resource][number].append(column)
        #: For each that has tangents, the columns of its load and of its time.
        self.loads: dict[int, tuple[int, int]] = {}
        self.touched: set[tuple[int, float]] = set()
        for resource, shipments in takers.items():
            riders = [(instance.shipments[number].cars, columns) for number, columns in shipments.items()]
            add = self._add_subsets if len(riders) <= MOST_FOR_SUBSETS else self._add_tangents
            add(resource, riders, *network.core.limits(resource))

    def _add_subsets(self, resource: int, riders: Riders, most: float, least: float) -> None:
        """A column for each set of riders, at its exact cost."""
        given, columns = self.network.instance.parameters, {}
        for chosen in product((False, True), repeat=len(riders)):
            load = math.fsum(cars for cars, _ in compress(riders, chosen))
            over, short = max(load - most, 0), max(least - load, 0) if load else 0
            breaches = (over, given.overload_cost), (short, given.underload_cost)
            if all(cost is not None or cars <= CORE_TOLERANCE for cars, cost in breaches):
                penalties = sum(cars * (cost or 0) for cars, cost in breaches)
                columns[self.program.variable(self.network.core.tangent(resource, load)[2] + penalties)] = (
                    chosen
                )
        self.program.row(((column, 1) for column in columns), 1, 1)
        for place, (_, own) in enumerate(riders):
            holding = ((column, -1) for column, chosen in columns.items() if chosen[place])
            self.program.row([*holding, *((column, 1) for column in own)], 0, 0)

    def _add_tangents(self, resource: int, riders: Riders, most: float, least: float) -> None:
        program, given = self.program, self.network.instance.parameters
        load, _ = self.loads[resource] = program.variable(), program.variable(program.scale)
        program.row([(load, -1), *((column, cars) for cars, columns in riders for column in columns)], 0, 0)
        for step in range(FIRST_TANGENTS + 1):
            self._touch(resource, sum(cars for cars, _ in riders) * step / FIRST_TANGENTS)
        if most < math.inf:
            program.row([(load, 1), *self._breach(given.overload_cost, -1)], upper=most)
        if least:
            runs = program.binary()
            program.row([(load, 1), (runs, -least), *self._breach(given.underload_cost, 1)], lower=0)
            for _, columns in riders:
                program.row([(runs, -1), *((column, 1) for column in columns)], upper=0)

    def _breach(self, cost: float | None, sign: int) -> list[tuple[int, float]]:
        return [] if cost is None else [(self.program.variable(cost), sign)]

    def _touch(self, resource: int, cars: float) -> bool:
        """Adds the tangent at this load. False if it is there already, or too steep."""
        (slope, clearance, _), (load, time) = self.network.core.tangent(resource, cars), self.loads[resource]
        key = resource, float(f"{slope:.9g}")
        if is_new := key not in self.touched and slope <= STEEPEST * self.program.scale:
            self.touched.add(key)
            self.program.row(
                [(time, 1), (load, -slope / self.program.scale)], lower=-clearance / self.program.scale
            )
        return is_new

    def read(self, values: Floats) -> tuple[Numbers, float | None]:
        chosen = (
            found[int(values[columns].argmax())]
            for found, columns in zip(self.choices, self.columns, strict=True)
        )
        plan = numbers([(number, train) for number, trains in enumerate(chosen) for train in trains], 2)
        return plan, self.network.core.cost(plan)

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        # No tangent reaches into the hollows of a curve that is not convex. There, plans are charged one by one.
        if not sum(self._touch(resource, max(values[load], 0)) for resource, (load, _) in self.loads.items()):
            self.program.exclude(
                (column for columns in self.columns for column in columns), values, shortfall
            )
        return True


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search, most = Search(inputs, job), settings.max_variables
    refuse_if_large(len(inputs.instance.shipments), most)
    return solve_exactly(search, partial(FormationModel, search.network, most), REMEDY)


MIP = Method(MipSettings, _run)


def prove(instance: Instance, job: Job) -> Proof:
    network = Network(instance, job)
    if network.seconds_needed is not None or network.core.stranded()[1]:
        # Without every train, and an itinerary for every shipment, nothing more is known.
        return 0.0, "time_limit"
    require_itineraries(network, job)
    value, converged = network.core.bound(job.budget())

    def solve() -> Found[Plan]:
        _choices(network, MOST_FOR_BOUND)
        return _run(Inputs(instance), job, MipSettings(max_variables=MOST_FOR_BOUND))

    return tightened_bound(job, value, converged, solve)
