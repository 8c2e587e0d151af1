"""The search settings of train design. docs/train-design.md explains each."""

from railga.settings import GeneticSettings, Positive, Settings, Whole


class DecodeSettings(Settings):
    """Which parts of the paper's lower level turn a block order into a plan."""

    delta_recovery: bool = True
    path_correction: bool = True
    path_improvement: bool = True
    merges: bool = True
    proof_labels: Whole | None = None


class GaSettings(GeneticSettings, DecodeSettings):
    """The settings of `method="ga"`."""

    sorted_founders: Whole = 15


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    runs_per_route: Positive | None = None
    max_variables: Positive = 300_000
