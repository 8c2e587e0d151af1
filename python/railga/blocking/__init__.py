"""Blocking: which blocks each yard builds, and which cars go in them."""

from railga.blocking.instance import (
    BlockDistance,
    BlockSize,
    CandidateBlock,
    Instance,
    Link,
    Parameters,
    Shipment,
    TrafficClass,
    Yard,
)
from railga.blocking.plan import Block, Objective, Plan, Routing
from railga.blocking.settings import GaSettings, MipSettings
from railga.settings import AutoSettings

__all__ = [
    "AutoSettings",
    "Block",
    "BlockDistance",
    "BlockSize",
    "CandidateBlock",
    "GaSettings",
    "Instance",
    "Link",
    "MipSettings",
    "Objective",
    "Parameters",
    "Plan",
    "Routing",
    "Shipment",
    "TrafficClass",
    "Yard",
]
