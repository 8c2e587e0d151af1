"""The search settings of scheduled service design. docs/scheduled.md explains each."""

from typing import Annotated

from pydantic import Field

from railga import settings
from railga.settings import Positive, Settings, Share, Whole

Factor = Annotated[float, Field(ge=0, le=1e6, strict=True)]
Switch = Annotated[bool, Field(strict=True)]


class AutoSettings(settings.AutoSettings):
    """The settings of `method="auto"`."""

    optimal_flows: Switch = True


class ScalingSettings(Settings):
    """The settings of `method="basic-ss"` and `method="dynamic-ss"`."""

    max_iterations: Positive = 300
    patience: Positive = 10
    rescaling: Switch = True
    sliding: Switch = True
    ellipsoidal: Switch = True
    perturbation: Switch = True
    max_intensifications: Whole = 2
    max_diversifications: Whole = 2
    high_frequency: Factor = 1.0
    low_frequency: Factor = 0.0
    extra_blocks: Factor = 5.0
    exact_seconds: Factor | None = None
    max_variables: Positive = 300_000
    max_blocks: Positive = 200_000
    block_detour: Annotated[float, Field(ge=1, le=1e6, strict=True)] = 1.5
    tabu_moves: Whole = 20
    tabu_tenure: tuple[Whole, Whole] = (3, 7)
    block_generation: Switch = True
    intensification: Switch = True
    diversification: Share = 0.15


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    max_variables: Positive = 300_000
