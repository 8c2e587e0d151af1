"""All that follows from an operating plan: the evaluations of its two halves, and the pieces that join them."""

from collections import defaultdict
from collections.abc import Mapping
from math import fsum, isclose

from railga.blocking.evaluation import Evaluation as Blocked
from railga.blocking.plan import Key
from railga.operating_plan.instance import Instance, block_of, blocking_of, train_design_of
from railga.operating_plan.plan import Piece, Plan, blocking_part, train_part
from railga.railway.figures import Figure, percent
from railga.train_design.evaluation import Evaluation as Hauled


class Evaluation:
    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        shares: Mapping[str, float] | None = None,
        like: "Evaluation | None" = None,
    ) -> None:
        """`shares` are as in train design. `like` is of the same instance, and may lend its blocking."""
        self.instance, self.plan, part = instance, plan, blocking_part(plan)
        self.blocked: Blocked = (
            like.blocked if like and like.blocked.plan == part else Blocked(blocking_of(instance), part)
        )
        self.hauled = Hauled(train_design_of(instance, plan.pieces), train_part(plan), shares)
        self.pieces: dict[Key, list[Piece]] = defaultdict(list)
        for piece in plan.pieces:
            self.pieces[block_of(instance, piece)].append(piece)

    def delivered(self) -> Figure:
        """Of all cars. A block whose pieces are missed or too few fails each of its shipments in proportion."""
        lost = {}
        for key, cars in self.blocked.cars.items():
            pieces = self.pieces.get(key, ())
            if len(pieces) == 1 and pieces[0].cars == cars > 0 and pieces[0].id in self.hauled.legs:
                continue
            cut = sum(piece.cars for piece in pieces)
            cut = cut if isclose(cars, cut, rel_tol=1e-6) else max(cars, cut)
            lost[key] = (
                1 - sum(piece.cars for piece in pieces if piece.id in self.hauled.legs) / cut if cut else 1
            )
        failed = defaultdict(list)
        for key in (key for key, share in lost.items() if share):
            for shipment in self.blocked.blocks[key]:
                failed[shipment.id].append(lost[key])
        delivered = fsum(
            s.cars * max(1 - fsum(failed[s.id]), 0) if s.id in failed else s.cars for s in self.blocked.served
        )
        total = fsum(shipment.cars for shipment in self.instance.shipments)
        return Figure("Cars delivered", percent(delivered / total if total else 1.0, 2))
