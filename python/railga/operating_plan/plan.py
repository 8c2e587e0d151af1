"""An operating plan: blocking's shipments, the pieces that its blocks are cut into, and trains for those."""

from dataclasses import KW_ONLY, dataclass, field
from typing import ClassVar

from railga import blocking, train_design
from railga.railway.rows import ClassId
from railga.tables import Amount, BasePlan, Id, extension
from railga.verdict import NOT_CHARGED


@dataclass(frozen=True)
class Piece:
    """A block, or a part of one, that travels as one of train design's blocks."""

    id: Id
    origin: Id
    destination: Id
    cars: Amount
    length: Amount
    weight: Amount
    _: KW_ONLY
    traffic_class: ClassId = extension(None)


@dataclass(frozen=True)
class Plan(BasePlan):
    """`blocks` holds the trips of the pieces, and `missed` those left behind."""

    problem: ClassVar[str] = "operating-plan"

    shipments: tuple[blocking.Routing, ...] = ()
    pieces: tuple[Piece, ...] = ()
    trains: tuple[train_design.Train, ...] = ()
    blocks: tuple[train_design.Trip, ...] = ()
    missed: tuple[train_design.Missed, ...] = ()


@dataclass(frozen=True)
class Objective(train_design.Objective):
    """Train design's terms, and blocking's but for car distance, which counts once, as hauled."""

    handling: float = 0.0
    blocks: float = 0.0
    unserved: float = 0.0
    interchange: float = field(default=NOT_CHARGED, kw_only=True)


def blocking_part(plan: Plan) -> blocking.Plan:
    return blocking.Plan(plan.shipments)


def train_part(plan: Plan) -> train_design.Plan:
    return train_design.Plan(plan.trains, plan.blocks, plan.missed)
