"""The mirror images of comparisons, as a region with one edge at y + x <= c may have another at y - x <= c."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.core.numbers import Arithmetic, Fluent, constants_in
from oaru_cli.data.table import Table
from oaru_cli.logic.formula import Comparison, Formula


def mirror_images(conditions: Sequence[Formula], steps: Table) -> Iterator[Comparison]:
    """Those that the steps reach exactly and never pass. A constant that recurs so is more than chance."""
    for comparison in (it for it in conditions if isinstance(it, Comparison) and any(constants_in(it.right))):
        for image in _images(comparison):
            if steps.all_meet((image,)) and steps.holds(replace(image, sign="="), is_strict=True).any():
                yield image


def _images(comparison: Comparison) -> Iterator[Comparison]:
    """With one term of the sum on the left taken away, and not added."""
    left = comparison.left
    if isinstance(left, Arithmetic) and left.sign == "+" and {type(left.left), type(left.right)} == {Fluent}:
        for first, second in ((left.left, left.right), (left.right, left.left)):
            yield replace(comparison, left=Arithmetic("-", first, second))
