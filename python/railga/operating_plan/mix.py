"""The rule on a piece's cars: they are no shorter, longer, lighter or heavier than any in its block."""

from collections.abc import Sequence

from railga.operating_plan.instance import Instance, Shipment, car_size, size_of
from railga.verdict import TOLERANCE


class Mix:
    """The cars of one block, which has some shipments."""

    def __init__(self, instance: Instance, shipments: Sequence[Shipment]) -> None:
        self.size = size_of(instance, shipments)
        unlike = {(shipment.car_length, shipment.car_weight): shipment for shipment in shipments}
        sizes = zip(*(car_size(instance, shipment) for shipment in unlike.values()), strict=True)
        self.ranges = [(min(each), max(each)) for each in sizes]

    def misfit(self, size: Sequence[float], strictness: float = 1.0) -> str | None:
        """How a part with these cars, length and weight cannot be made of such cars, if it cannot."""
        cars = size[0]
        for measure, amount, whole, (least, most) in zip(
            ("length", "weight"), size[1:], self.size[1:], self.ranges, strict=True
        ):
            # What is left of a block takes up the rounding of all its other pieces, and that of its cars.
            slack = TOLERANCE * (1 + most + whole) / strictness
            if not cars * least - slack <= amount <= cars * most + slack:
                each = f"{least:.12g}" if least == most else f"from {least:.12g} to {most:.12g}"
                return f"{measure} {amount:.12g} for {cars:.12g} cars, but the block's cars have {each} each"
        return None
