"""The hierarchy of merges as a Graphviz graph."""

import textwrap

from oaru_cli.report.history import Story, conditions_of, describe_changes, describe_sighting, effects_of, merge_details
from oaru_cli.report.plain import one_line

_WIDTH = 48


def story_to_dot(story: Story) -> str:
    lines = ["digraph hierarchy {", "  rankdir=BT;", '  node [shape=box, fontname="Helvetica", fontsize=10];']
    written = {action["name"]: f"written{number}" for number, action in enumerate(story["actions"])}
    for action in story["actions"]:
        conditions = [f"if {text}" for text, _ in conditions_of(action)]
        text = [f"{action['name']} (seen {action['support']})", *conditions, *(text for text, _ in effects_of(action))]
        lines.append(f"  {written[action['name']]} [label={_label(text)}, style=bold];")
    for number, entry in enumerate(story["hierarchy"]):
        top = f"seen{number}_0"
        lines.append(_sighting_node(top, entry["first"]))
        for depth, merge in enumerate(entry["merges"], 1):
            seen, merged = f"seen{number}_{depth}", f"merge{number}_{depth}"
            details = [f"{verb} {', '.join(items)}" for verb, items in merge_details(merge)]
            text = [f"{entry['name']}: distance {merge['distance']:.2f}", *details]
            lines += [_sighting_node(seen, merge), f"  {merged} [label={_label(text)}];"]
            lines += [f"  {top} -> {merged};", f"  {seen} -> {merged};"]
            top = merged
        heirs = [action["name"] for action in story["actions"] if entry["name"] in action["from"]]
        lines += [f"  {top} -> {written[name]} [style=dashed];" for name in heirs]
    return "\n".join([*lines, "}", ""])


def _sighting_node(node: str, sighting: Story) -> str:
    return f"  {node} [label={_label([describe_sighting(sighting), *describe_changes(sighting)])}, style=rounded];"


def _label(lines: list[str]) -> str:
    """Graphviz reads backslash escapes and HTML entities even in a quoted label."""
    wrapped = [piece for line in lines for piece in textwrap.wrap(one_line(line), _WIDTH, break_on_hyphens=False)]
    escaped = (piece.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") for piece in wrapped)
    return '"' + "".join(piece + "\\l" for piece in escaped) + '"'
