"""Checks run on a wrong formula, exponent or weight, each of which must fail.

A control takes no arguments and returns the check's outcome. Every claim needs one.
"""

from . import blind_spots, examples, foundations, rates, scheme, theorem

CONTROLS = {
    f"{topic.__name__.rpartition('.')[2]}: {name}": control
    for topic in (foundations, scheme, theorem, rates, examples, blind_spots)
    for name, control in topic.CONTROLS.items()
}
