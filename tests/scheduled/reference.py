"""The optimum of a tiny instance, written to be read: every block and every itinerary, chosen among by HiGHS.

It leaves out none of the blocks that the core takes to be useless, and lets the checker's timetable time them.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from highspy import HighsModelStatus

from railga.engine.highs import running
from railga.engine.highs.program import Program
from railga.scheduled.evaluation import Evaluation, Haul
from railga.scheduled.instance import Instance
from railga.scheduled.plan import Block, Itinerary, Leg, Plan, Run, Step
from railga.scheduled.problem import PROBLEM
from railga.scheduled.rows import Shipment


def every_block(instance: Instance, runs: list[Run]) -> list[Block]:
    """Needs a limit on transfers."""
    halts = {service.id: service.halts for service in instance.all_services}
    legs = [Leg(run.id, run.departure, *ends) for run in runs for ends in combinations(halts[run.id], 2)]
    newest: list[tuple[Leg, ...]] = [(leg,) for leg in legs]
    routes = list(newest)
    for _ in range(instance.parameters.max_transfers or 0):
        newest = [(*route, leg) for route in newest for leg in legs if leg.board == route[-1].alight]
        routes += newest
    return [Block(f"B{number}", route) for number, route in enumerate(routes)]


def every_itinerary(
    table: Evaluation, shipment: Shipment, taken: tuple[tuple[int, Haul], ...] = ()
) -> Iterator[Itinerary]:
    """For one car, classified at no yard twice. Late ones are among them."""
    passed = [shipment.origin, *(haul.destination for _, haul in taken)]
    if passed[-1] == shipment.destination:
        yield Itinerary(shipment.id, 1, tuple(Step(wait, haul.block.id) for wait, haul in taken))
        return
    for wait, haul in product(range(table.cycle), table.hauls.values()):
        if haul.origin == passed[-1] and haul.destination not in passed:
            yield from every_itinerary(table, shipment, (*taken, (wait, haul)))


def optimum(instance: Instance) -> float | None:
    """`None` if there is no plan."""
    given, program = instance.parameters, Program()
    runs = [
        Run(service.id, period)
        for service in instance.all_services
        for period in instance.departures(service)
    ]
    everything = Plan(tuple(runs), tuple(every_block(instance, runs)))
    table, yards = Evaluation(instance, everything), {yard.id: yard for yard in instance.yards}
    plenty = (
        sum(shipment.cars for shipment in instance.shipments) * len(yards) * (1 + (given.max_transfers or 0))
    )
    #: Each limit's terms, under a key that begins with the limit.
    rows: dict[tuple[object, ...], list[tuple[int, float]]] = defaultdict(list)

    def cost(plan: Plan) -> float:
        objective = PROBLEM.check(instance, plan).objective
        return objective.total - objective.unserved

    for run, service in table.runs.items():
        column = program.binary(service.fixed_cost)
        for (a, b, period), trains in Evaluation(instance, Plan((run,))).trains.items():
            rows[instance.directions[a, b].max_trains, a, b, period].append((column, trains))
        for link in range(len(service.link_periods)):
            rows[0, run, link].append((column, -(plenty if service.capacity is None else service.capacity)))
    for block in everything.blocks:
        column = program.variable(cost(alone := Plan((), (block,))), integer=True)
        rows[0, block.id].append((column, -(given.block_capacity or plenty)))
        for (yard, period), tracks in Evaluation(instance, alone).tracks.items():
            rows[yards[yard].block_tracks, "tracks", yard, period].append((column, tracks))
    for shipment in instance.shipments:
        columns = [] if given.unserved_car_cost is None else [program.variable(given.unserved_car_cost)]
        for itinerary in every_itinerary(table, shipment):
            alone = Plan((), tuple(table.hauls[step.block].block for step in itinerary.steps), (itinerary,))
            if not (loads := Evaluation(instance, alone)).trips[0].is_late:
                columns.append(program.variable(cost(alone) - cost(replace(alone, itineraries=()))))
                keys: dict[tuple[object, ...], float] = {
                    **{(0, name): cars for name, cars in loads.in_block.items()},
                    **{(0, *key): cars for key, cars in loads.aboard.items()},
                    **{
                        (yards[key[0]].classification_capacity, *key): cars
                        for key, cars in loads.classified.items()
                    },
                }
                for key, cars in keys.items():
                    rows[key].append((columns[-1], cars))
        program.row(((column, 1) for column in columns), shipment.cars, shipment.cars)
    for (limit, *_), terms in rows.items():
        if isinstance(limit, int | float):
            program.row(terms, upper=limit)
    program.highs.setOptionValue("mip_rel_gap", 0.0)
    program.flush()
    running.run(program.highs, threads=1)
    return program.solution()[0] if program.highs.getModelStatus() == HighsModelStatus.kOptimal else None
