"""Line charts as inline SVG."""

import math
from collections.abc import Sequence

from oaru_cli.report.markup import Markup, tag

Points = Sequence[tuple[int, float]]

_WIDTH, _HEIGHT = 340, 180
_LEFT, _RIGHT, _TOP, _BOTTOM = 42, 22, 10, 34
_MOST_POINTS = 200


def line_chart(title: str, series: dict[str, Points], steps: int, top: float | None = None) -> Markup:
    """Values against the number of the observation."""
    highest = top or _round_up(max((value for points in series.values() for _, value in points), default=0))

    def x(step: float) -> float:
        return round(_LEFT + (_WIDTH - _LEFT - _RIGHT) * step / max(steps, 1), 1)

    def y(value: float) -> float:
        return round(_HEIGHT - _BOTTOM - (_HEIGHT - _TOP - _BOTTOM) * value / highest, 1)

    shapes = []
    for value in (0, highest / 2, highest):
        shapes.append(tag("line", class_="grid", x1=x(0), x2=x(steps), y1=y(value), y2=y(value)))
        shapes.append(tag("text", f"{value:,g}", x=_LEFT - 6, y=y(value) + 4, text_anchor="end"))
    for step in sorted({0, steps // 2, steps}):
        shapes.append(tag("text", f"{step:,}", x=x(step), y=y(0) + 15, text_anchor="middle"))
    shapes.append(tag("text", "observation", x=x(steps / 2), y=_HEIGHT - 3, text_anchor="middle"))
    for number, points in enumerate(series.values()):
        path = " ".join(f"{x(step)},{y(value)}" for step, value in points)
        shapes.append(tag("polyline", class_=f"series{number}", points=path))
    keys = [tag("span", name, class_=f"key key{n}") for n, name in enumerate(series) if len(series) > 1]
    drawing = tag("svg", shapes, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", role="img", aria_label=title)
    return tag("figure", tag("figcaption", title, keys), drawing)


def updates_chart(update_steps: Sequence[int], steps: int) -> Markup:
    """A staircase of the updates so far."""
    stride = -(-len(update_steps) // _MOST_POINTS) or 1
    points: list[tuple[int, float]] = [(0, 0)]
    for count in sorted({*range(stride, len(update_steps), stride), len(update_steps)} - {0}):
        points += [(update_steps[count - 1], points[-1][1]), (update_steps[count - 1], count)]
    return line_chart("Updates to the library", {"updates": [*points, (steps, points[-1][1])]}, steps)


def _round_up(value: float) -> float:
    if value <= 0:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(value))
    return next(factor * unit for factor in (1, 2, 4, 6, 8, 10) if factor * unit >= value * (1 - 1e-9))
