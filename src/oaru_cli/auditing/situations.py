"""The state that a question is about: a situation, a PDDL problem, or the one before a line of a log."""

import os
import re
from dataclasses import replace

from oaru_cli.acting.planning.task import Task, fitted
from oaru_cli.acting.planning.task_files import read_task
from oaru_cli.core.atoms import ROOT_TYPE, format_atoms, is_type_atom, terms_of, type_named_by
from oaru_cli.core.errors import OaruError, Place, listing, warn
from oaru_cli.core.vocabulary import either
from oaru_cli.logic.formula import TRUE
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.session.frozen import decoder_for
from oaru_cli.session.memory import Memory
from oaru_cli.states.step import Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.reader import read_traces

_LINE_OF_LOG = re.compile(r"(.+):([0-9]{1,12})")


def read_state(name: str, domain: Domain, memory: Memory | None) -> Task:
    found = None if os.path.exists(name) else _LINE_OF_LOG.fullmatch(name)
    if found:
        task = _before_line(Place(found[1], int(found[2])), domain, memory)
    else:
        task = read_task(name, domain, needs_goal=False)
    return fitted(task, domain.vocabulary)


def _before_line(place: Place, domain: Domain, memory: Memory | None) -> Task:
    decoder = decoder_for(domain, memory)
    for step in map(Timeline(decoder.vocabulary).advance, read_traces([place.source], decoder)):
        if step and step.place.line == place.line:
            vocabulary = domain.vocabulary.copy()
            vocabulary.merge(decoder.vocabulary)
            return Task(replace(domain, vocabulary=vocabulary), _first_state(step))
    raise OaruError("no step ends on this line; give a line as `oaru audit` names it", place)


def _first_state(step: Step) -> Problem:
    before = step.before
    if before.unknown:
        warn(f"unknown atoms were taken for false: {listing(format_atoms(before.unknown))}", step.place)
    true = before.facts.atoms - before.unknown
    stated: dict[str, list[str]] = {}
    for atom in filter(is_type_atom, true):
        stated.setdefault(atom[1], []).append(type_named_by(atom))
    objects = dict.fromkeys(sorted(terms_of([*true, *before.values])), ROOT_TYPE)
    objects |= {name: either(kinds) for name, kinds in stated.items()} | dict(before.objects)
    facts = frozenset(atom for atom in true if not is_type_atom(atom))
    return Problem(str(step.place), "situation", objects, facts, TRUE, dict(before.values))
