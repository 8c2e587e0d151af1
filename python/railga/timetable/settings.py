"""The search settings of timetables. docs/timetable.md explains each."""

from railga.settings import Positive, Settings


class MipSettings(Settings):
    """The settings of `method="mip"`."""

    max_variables: Positive = 200_000
