"""The one score, the one search, and the evaluators that they rest on."""

import os
import re
import signal
from itertools import pairwise
from random import Random

import pytest

from oaru_cli.core.errors import Place
from oaru_cli.data import table as tables
from oaru_cli.data.budget import Budget
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.examples import Example, Examples, take_snapshot
from oaru_cli.data.table import Table
from oaru_cli.learner import refiner
from oaru_cli.learner.scoring.score import total
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import TaskSimulator
from oaru_cli.states.events import Change, State
from tests.generators import RICH, RICH_OBJECTS, random_operator, random_rich_state
from tests.helpers import learn, oaru, trace_of, write


@pytest.mark.parametrize("most_rows", [3, 200_000])
def test_the_evaluator_for_many_states_agrees_with_that_for_one(most_rows, monkeypatch):
    monkeypatch.setattr(tables, "_MOST_ROWS", most_rows)
    random, backdrops = Random(0), []
    states = [random_rich_state(random) for _ in range(6)]
    idle, types = Change(frozenset(), frozenset(), frozenset(), None, Place("")), RICH.type_atoms(RICH_OBJECTS)
    examples = [
        Example(take_snapshot(RICH_OBJECTS, State(atoms.union(types), values=values), idle, backdrops), "", number, "")
        for number, (atoms, values) in enumerate(states)
    ]
    corpus, allowed = Corpus(Examples(examples), RICH, Budget(1)), 0
    for _ in range(60):
        operator = random_operator(random)
        rows = Table.of_states(corpus, corpus.cases).satisfying(operator.conditions, operator.parameters)
        many = {
            (corpus.cases[state].example.step, *(rows.binding(row)[term] for term in operator.parameters))
            for row, state in enumerate(rows.states.tolist())
        }
        worlds = [TaskSimulator(Domain("", RICH), RICH_OBJECTS, *state) for state in states]
        assert many == {(at, *move.args) for at, world in enumerate(worlds) for move in world.moves(operator)}
        allowed += len(many)
    assert allowed > 200


def test_each_accepted_edit_lowers_the_score(monkeypatch):
    search, runs = refiner.improvements, []

    def watched(model, *rest):
        runs.append([total(model)])
        for better in search(model, *rest):
            runs[-1].append(total(better))
            yield better

    monkeypatch.setattr(refiner, "improvements", watched)
    learn(trace_of("museum"))
    assert [len(scores) > 1 for scores in runs] == [True, True]
    assert all(after < before for scores in runs for before, after in pairwise(scores))


def test_there_are_few_weights():
    assert len(WEIGHTS) <= 25


def test_a_log_given_twice_gives_the_same_actions_with_twice_the_support(tmp_path):
    trace = write(tmp_path, "t.jsonl", trace_of("harbour"))
    once, twice = (oaru("learn", *[trace] * copies).stdout for copies in (1, 2))
    assert twice == re.sub(r"Seen (\d+)", lambda found: f"Seen {2 * int(found[1])}", once)


def test_one_interrupt_during_the_search_writes_the_best_domain_so_far(monkeypatch):
    search = refiner.improvements

    def interrupted(*arguments):
        for better in search(*arguments):
            yield better
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(refiner, "improvements", interrupted)
    # A shell starts a background job with interrupts ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = oaru("learn", stdin=trace_of("greenhouse"), status=130)
    finally:
        signal.signal(signal.SIGINT, inherited)
    assert result.stdout.count("(:action") == 3
    assert "the search was interrupted, so this is only the best domain so far" in result.stderr
