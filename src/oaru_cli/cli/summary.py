"""The closing lines of a run that learned something."""

from collections.abc import Sequence

from oaru_cli.cli.console import say
from oaru_cli.core.errors import counted, listing
from oaru_cli.core.repairs import Repairs
from oaru_cli.doubts.doubt import THIN_EVIDENCE, Doubt
from oaru_cli.logic.learned import FEW_OBSERVATIONS, LearnedAction, LearnedDomain
from oaru_cli.session.memory import Memory

_MOST_DOUBTS = 3


def summarise_learning(
    memory: Memory, domain: LearnedDomain, seconds: float, doubts: Sequence[Doubt] | None = None
) -> None:
    """`doubts` is None if none were looked for."""
    thin = [action for action in domain.actions if action.is_thin]
    care = f"Seen fewer than {FEW_OBSERVATIONS} times, so treat with care: {_names(thin)}."
    if doubts is not None:
        names = {action.operator.name for action in thin}
        others = [doubt for doubt in doubts if doubt.kind != THIN_EVIDENCE or doubt.action not in names]
        for doubt in others[:_MOST_DOUBTS]:
            say(f"Doubt: {doubt.text} {doubt.where()}".rstrip())
        if len(others) > _MOST_DOUBTS:
            say(f"{counted(len(others) - _MOST_DOUBTS, 'more doubt')}: oaru check lists them all.")
        if thin:
            say(care)
    tally, updates = memory.library.tally, memory.library.update_steps()
    last = f", the last at observation {updates[-1]:,}" if updates else ""
    # The updates of a dirty log's library say nothing of how its domain came about.
    history = "" if tally.unexplained else f" ({counted(len(updates), 'update')}{last})"
    say(
        f"Learned {counted(len(domain.actions), 'action')} from {counted(tally.observations, 'observation')} "
        f"in {seconds:.1f} s{history}."
    )
    summarise_repairs(domain.repairs)
    if memory.settings.labels and memory.library.entries and not any(entry.label for entry in memory.library.entries):
        say("--labels had no effect, as no step has an 'action'", "warning")
    summarise_limits(memory)
    if thin and doubts is None:
        say(care)
    if domain.left_out:
        say(f"Left out, as seen fewer than {memory.settings.min_support} times: {_names(domain.left_out)}.")
    if doubts == [] and not thin:
        say("A log cannot show what was never tried: oaru check looks further, and oaru plan says where it guesses.")


def summarise_repairs(repairs: Repairs) -> None:
    for sentence in repairs.sentences():
        say(sentence)
    if repairs.counts.total:
        say("In oaru learn, --repairs FILE lists the repairs, and --exact believes every state.")


def summarise_limits(memory: Memory) -> None:
    tally = memory.library.tally
    if tally.unproven:
        say(f"{counted(tally.unproven, 'step')} ran out of budget: valid, but not proven optimal.")
    if tally.narrowed:
        say(
            f"{tally.narrowed:,} of {counted(tally.observations, 'step')} were mostly unknown, and little could be "
            f"learned from them; {tally.unchanged:,} showed no certain change.",
            "warning",
        )
    elif tally.unchanged:
        say(f"{counted(tally.unchanged, 'step')} changed nothing.")


def _names(actions: Sequence[LearnedAction]) -> str:
    return listing((f"{action.operator.name} ({action.support})" for action in actions), 8)
