"""What each shipment chooses from in the integer program: whole paths, or single blocks that must join up."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise
from typing import NamedTuple

from railga.blocking.network import Network
from railga.errors import Fault, InputError

#: So many routes may be listed for one block.
MOST_ROUTES = 2000


class Step(NamedTuple):
    """A block on one route, by numbers. The route is empty if blocks need none."""

    origin: int
    destination: int
    traffic_class: int
    route: tuple[int, ...]
    distance: float


Part = tuple[Step, ...]


@dataclass(frozen=True)
class Options:
    parts: list[Part]
    whole: bool


class Lister:
    def __init__(self, network: Network) -> None:
        self.network, self.far = network, network.core.distance
        self.ends = network.arrays.shipment_ends.tolist()
        self.classes = network.arrays.shipments[:, 1].astype(int).tolist()
        detour = network.instance.parameters.max_detour
        self.longest = [detour * self.far(a, b) + 1e-6 if detour else math.inf for a, b in self.ends]
        self.slack = max(
            (
                most - self.far(*ends)
                for most, ends in zip(self.longest, self.ends, strict=True)
                if self.far(*ends) < math.inf
            ),
            default=0,
        )
        lengths = zip(network.arrays.link_ends.tolist(), network.arrays.links[:, 0].tolist(), strict=True)
        self.lengths = {frozenset(ends): distance for ends, distance in lengths}
        self.steps: dict[tuple[int, int, int], list[Step]] = {
            network.numbered(key): [
                self._step(network.numbered(key), [network.yard_numbers[y] for y in route])
            ]
            for key, route in network.locked.routes.items()
        }

    def _step(self, key: tuple[int, int, int], route: Sequence[int]) -> Step:
        return Step(*key, tuple(route), math.fsum(self.lengths[frozenset(hop)] for hop in pairwise(route)))

    def _steps(self, a: int, b: int, shipment: int) -> list[Step]:
        """A block on each of its routes."""
        if (key := (a, b, self.classes[shipment])) not in self.steps:
            self.steps[key] = (
                self._routed(key) if self.network.is_routed else [Step(*key, (), self.far(a, b))]
            )
        return self.steps[key]

    def _routed(self, key: tuple[int, int, int]) -> list[Step]:
        if (
            routes := self.network.core.legal_routes(key[:2], self.far(*key[:2]) + self.slack, MOST_ROUTES)
        ) is None:
            block = " > ".join(self.network.named(key[:2]))
            remedy = "lower max_block_detour, or use --method auto with --bound"
            raise InputError(
                Fault(message=f"block {block} has more routes than method mip can list", remedy=remedy)
            )
        return [self._step(key, route) for route in routes]

    def _parts(self, shipment: int, path: Sequence[int], slack: float) -> Iterator[Part]:
        """A path with each choice of routes that adds no more than `slack` to its distance."""
        if len(path) == 1:
            yield ()
            return
        for step in self._steps(path[0], path[1], shipment):
            if (left := slack - step.distance + self.far(path[0], path[1])) >= 0 or not step.route:
                yield from ((step, *rest) for rest in self._parts(shipment, path[1:], left))

    def _whole(self, shipment: int, paths: Sequence[Sequence[int]], most: int) -> Options:
        slacks = (self.longest[shipment] - sum(self.far(*pair) for pair in pairwise(path)) for path in paths)
        parts = (
            part
            for path, slack in zip(paths, slacks, strict=True)
            for part in self._parts(shipment, path, slack)
        )
        return Options(list(islice(parts, most + 1)), True)

    def _locked(self, shipment: int, most: int) -> Options | None:
        path = self.network.locked.paths.get(self.network.instance.shipments[shipment].id)
        return (
            None
            if path is None
            else self._whole(shipment, [[self.network.yard_numbers[y] for y in path]], most)
        )

    def paths(self, most: int) -> tuple[list[Options], int]:
        """Every shipment's legal paths, and how many they are. The list is cut short once they pass `most`."""
        options: list[Options] = []
        size = 0
        for shipment in range(len(self.ends)):
            paths, complete = self.network.core.legal_paths(shipment, min(most - size + 1, 20_000))
            options.append(
                self._locked(shipment, most) or self._whole(shipment, paths if complete else [], most - size)
            )
            if (size := size + (len(options[-1].parts) if complete else most + 1)) > most:
                break
        return options, size

    def arcs(self, most: int) -> tuple[list[Options], int]:
        """The same for the blocks that each shipment could take."""
        core, far = self.network.core, self.far
        options: list[Options] = []
        size = 0
        for shipment, (origin, destination) in enumerate(self.ends):
            between = core.stopovers(shipment)
            arcs: list[Part] = [
                (step,)
                for a in (origin, *between)
                for b in (destination, *between)
                if a != b and core.could_take(shipment, a, b)
                for step in self._steps(a, b, shipment)
                if far(origin, a) + step.distance + far(destination, b) <= self.longest[shipment]
            ]
            options.append(self._locked(shipment, most) or Options(arcs, False))
            if (size := size + len(arcs)) > most:
                break
        return options, size
