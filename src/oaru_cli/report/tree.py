"""The story of a library as a tree for the terminal."""

from rich.console import RenderableType
from rich.text import Text
from rich.tree import Tree

from oaru_cli.core.errors import counted
from oaru_cli.report.history import (
    Story,
    conditions_of,
    describe_changes,
    describe_progress,
    describe_sighting,
    effects_of,
    merge_details,
)
from oaru_cli.report.plain import one_line

_VERB_STYLES = {"dropped": "red", "lifted": "cyan", "confirmed": "green"}


def story_trees(story: Story) -> list[RenderableType]:
    trees: list[RenderableType] = []
    unwritten = {entry["name"]: entry for entry in story["hierarchy"]}
    for action in story["actions"]:
        tree = _action_tree(action)
        for origin in action["from"]:
            if origin in unwritten:
                _add_history(tree.add(_text(f"history, as recognised under the name {origin}")), unwritten.pop(origin))
            else:
                tree.add(_text(f"history: see {origin} above"))
        trees += [tree, Text()]
    for name, entry in unwritten.items():
        tree = Tree(_text(name, "bold") + _text(f"  seen {counted(entry['support'], 'time')}; not in the domain"))
        _add_history(tree, entry)
        trees += [tree, Text()]
    return [*trees, _text(describe_progress(story))]


def _text(text: str, style: str = "") -> Text:
    return Text.assemble((one_line(text), style))


def _action_tree(action: Story) -> Tree:
    note = "; left out by the minimum support" if action["left_out"] else ""
    note = note or ("; few observations" if action["few_observations"] else "")
    tree = Tree(_text(action["name"], "bold") + _text(f"  seen {counted(action['support'], 'time')}{note}"))
    if action["parameters"]:
        tree.add(_text("parameters: " + ", ".join(f"{name} - {kind}" for name, kind in action["parameters"].items())))
    if action["command"]:
        tree.add(_text(f"command: {action['command']}"))
    conditions, effects = conditions_of(action), effects_of(action)
    _add_reasoned(tree, "preconditions" if conditions else "no preconditions", conditions)
    if effects == [(text, "") for text in describe_changes(action)]:
        tree.add(_text("effects: " + " ".join(describe_changes(action))))
    else:
        _add_reasoned(tree, "effects", effects)
    if action["uncertain"]["effect"]:
        tree.add(_text("uncertain effects: " + " ".join(action["uncertain"]["effect"]), "yellow"))
    return tree


def _add_reasoned(tree: Tree, title: str, parts: list[tuple[str, str]]) -> None:
    branch = tree.add(_text(title))
    for text, why in parts:
        branch.add(_text(text) + _text(f"  {why}", "dim"))


def _add_history(tree: Tree, entry: Story) -> None:
    first = entry["first"]
    tree.add(_text(f"{describe_sighting(first)}: first seen, as {' '.join(describe_changes(first))}"))
    for merge in entry["merges"]:
        unproven = "" if merge["optimal"] else ", not proven optimal"
        node = tree.add(_text(f"{describe_sighting(merge)}: distance {merge['distance']:.2f}{unproven}"))
        for verb, items in merge_details(merge):
            node.add(_text(f"{verb} ", _VERB_STYLES[verb]) + _text(", ".join(items)))
