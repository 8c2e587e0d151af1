"""Why each missed block is missed, in words that name what a planner could change."""

import heapq
import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from railga.train_design.closures import MOST_NAMED, Closures
from railga.train_design.instance import Block, Link, max_swaps
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import Missed, Plan

#: Pricing a path for every missed block must not break the time limit.
QUOTE_SECONDS = 0.2
#: So many yards may be searched, over all blocks, to name the links at fault.
MOST_VISITS = 40_000


def explained_plan(network: Network, arrays: PlanArrays) -> Plan:
    """The core's plan with a reason for each block that it leaves behind."""
    plan = network.plan(arrays)
    carried = {trip.id for trip in plan.blocks}
    missed = [block for block in network.instance.blocks if block.id not in carried]
    if not missed:
        return plan
    quotes = network.core.quotes(arrays, [network.block_numbers[block.id] for block in missed], QUOTE_SECONDS)
    reasons = _Reasons(network, plan)
    padded = [*quotes, *[None] * (len(missed) - len(quotes))]
    explained = (
        Missed(block.id, reasons.of(block, quote), origin=block.origin, destination=block.destination)
        for block, quote in zip(missed, padded, strict=True)
    )
    return replace(plan, missed=tuple(explained))


def _amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def _excess(block: Block, link: Link) -> str | None:
    """How the block alone breaks a limit of the link, if it does."""
    for measure, size, limit in (
        ("length", block.length, link.max_length),
        ("weight", block.weight, link.max_weight),
    ):
        if limit is not None and size > limit + 1e-6:
            return (
                f"its {measure} is {_amount(size)} and link {link.label} has max_{measure} {_amount(limit)}"
            )
    return None


class _Reasons:
    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.parameters = network, network.instance.parameters
        links = network.instance.track
        self.passes = Counter(links[pair] for train in plan.trains for pair in pairwise(train.stops))
        self.crewed: dict[str, dict[str, Link]] = {}
        for run in network.routes:
            for a, b in pairwise(run.path):
                self.crewed.setdefault(a, {})[b] = links[a, b]
        self.closures = Closures(network)
        self.visits = 0

    def of(self, block: Block, quote: float | None) -> str:
        """`quote` is the cost of adding the block to the plan: infinite without a path, `None` if unknown."""
        penalty = block.cars * self.parameters.missed_car_cost
        if quote is not None and penalty <= quote < math.inf:
            return (
                f"it costs more to carry from {block.origin} to {block.destination} ({_amount(quote)}) "
                f"than to miss ({_amount(penalty)}), and no group of missed blocks was found to share that cost; "
                "raise missed_car_cost to have it carried"
            )
        if quote is not None and quote < penalty:
            return f"the search ended before placing it (carrying it costs {_amount(quote)}); allow more time"
        if cut_off := self.closures.between(block.origin, block.destination):
            return cut_off
        if self.parameters.max_blocks_per_train == 0:
            return "max_blocks_per_train is 0, so no train may carry it"
        if quote is None or self.visits > MOST_VISITS:
            return (
                "no path was found for it in time; allow more time, or solve with fewer blocks for the cause"
            )
        return self._obstacle(block)

    def _obstacle(self, block: Block) -> str:
        route = self._route(block, lambda link: (_excess(block, link) is not None, self._full(link)))
        if excesses := [excess for link in route if (excess := _excess(block, link))]:
            return (
                f"it is too long or heavy for every route: {excesses[0]}; split the block or raise the limit"
            )
        if too_far := self._too_far(block):
            return too_far
        if full := self._full_links(route):
            names = ", ".join(f"{link.label} (max_trains {link.max_trains})" for link in full[:MOST_NAMED])
            return f"capacity is used up on link {names}; allow more trains, or longer or heavier ones"
        given = self.parameters
        limits = [
            "max_swaps_per_block" if block.max_swaps is None else "its max_swaps",
            *(
                name
                for name in ("max_train_distance", "max_block_detour")
                if getattr(given, name) is not None
            ),
        ]
        return (
            f"no trains can take it from {block.origin} to {block.destination} within {', '.join(limits)} and "
            "max_work_events_per_train; raise one of them, or add a crew segment between these yards"
        )

    def _too_far(self, block: Block) -> str | None:
        """How even its shortest way breaks a limit on distance, if it does."""
        given, swaps = self.parameters, max_swaps(self.parameters, block)
        if given.max_block_detour is None and given.max_train_distance is None:
            return None
        route = self._route(block, lambda link: (_excess(block, link) is not None, False))
        distance = sum(link.distance for link in route)
        way = f"its shortest way on crew segments with room for it is {_amount(distance)}"
        if distance > (longest := self.network.core.longest_ride(self.network.block_numbers[block.id])):
            return f"{way}, and max_block_detour allows {_amount(longest)}; raise that, or add a crew segment"
        if (
            swaps is not None
            and given.max_train_distance is not None
            and distance > (swaps + 1) * (given.max_train_distance + 1e-6)
        ):
            return f"{way}, too far for {swaps} swaps; allow it more, or raise max_train_distance"
        return None

    def _full(self, link: Link) -> bool:
        return link.max_trains is not None and self.passes[link] >= link.max_trains

    def _full_links(self, route: list[Link]) -> list[Link]:
        """Full links on the route, or else beside it, where they can block a whole crew segment."""
        yards = dict.fromkeys(yard for link in route for yard in (link.origin, link.destination))
        beside = dict.fromkeys(link for yard in yards for link in self.crewed[yard].values())
        return list(filter(self._full, route)) or list(filter(self._full, beside))

    def _route(self, block: Block, faults: Callable[[Link], tuple[bool, bool]]) -> list[Link]:
        """The crewed route with the fewest links that are too small, then the fewest that are full. There is one."""
        came_by: dict[str, tuple[str, Link] | None] = {}
        queue: list[tuple[int, int, float, str, str]] = [(0, 0, 0.0, block.origin, "")]
        while queue and block.destination not in came_by:
            small, full, distance, yard, previous = heapq.heappop(queue)
            if yard in came_by:
                continue
            self.visits += 1
            came_by[yard] = (previous, self.crewed[previous][yard]) if previous else None
            for to, link in self.crewed[yard].items():
                if to not in came_by:
                    is_small, is_full = faults(link)
                    heapq.heappush(
                        queue, (small + is_small, full + is_full, distance + link.distance, to, yard)
                    )
        route, step = [], came_by[block.destination]
        while step is not None:
            route.append(step[1])
            step = came_by[step[0]]
        return route[::-1]
