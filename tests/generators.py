"""Seeded random actions, domains and traces."""

from itertools import pairwise, product
from random import Random

from oaru_cli import Action
from oaru_cli.core.formula import TRUE
from oaru_cli.core.learned import LearnedAction, LearnedDomain
from oaru_cli.core.operator import Operator
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.writer import write_domain
from oaru_cli.traces.making import TraceStyle, run_walk, trace_records

ARITIES = {"flag": 0, "p": 1, "q": 1, "r": 2, "s": 2, "t": 3}


def random_atom(random, terms):
    predicate = random.choice(list(ARITIES))
    return (predicate, *random.choices(terms, k=ARITIES[predicate]))


def random_action_pair(random):
    """Two actions that mostly share the shape of their effects, so that many pairs unify."""
    effects = [(random.choice(["add", "del"]), random_atom(random, [0, 1, 2])) for _ in range(random.randint(0, 3))]

    def action(pool):
        terms = random.sample(pool, 6)
        parts = {(role, (atom[0], *(terms[n] for n in atom[1:]))) for role, atom in effects}
        certain = set(parts) if random.random() < 0.6 else set()
        parts |= {("pre", random_atom(random, terms)) for _ in range(random.randint(0, 7))}
        # Leaves that hang on the same object are interchangeable.
        parts |= {("pre", ("r", leaf, terms[random.randrange(2)])) for leaf in terms[3 : random.randint(3, 6)]}
        extra = {(random.choice(["add", "del"]), random_atom(random, terms)) for _ in range(random.randint(0, 2))}
        uncertain = {part for part in sorted(parts - certain) if random.random() < 0.2} | (extra - parts)
        return Action.from_parts(parts | extra, uncertain)

    constants = list("abcdefg")
    return action([*constants, "?x", "?y", "?z"]), action(constants + ["?x", "?w"] * (random.random() < 0.2))


def random_domain(random):
    """A typed STRIPS domain with negative preconditions, and perhaps a constant."""
    constants = {"home": "a"} if random.random() < 0.3 else {}
    predicates = {f"p{n}": tuple(random.choices("ab", k=random.choice([0, 1, 1, 2, 2]))) for n in range(6)}
    actions = []
    for number in range(random.randint(2, 4)):
        parameters = {f"?v{n}": random.choice("ab") for n in range(random.randint(1, 3))}
        atoms = all_atoms(predicates, parameters | constants)

        def some(most, pool=atoms):
            return tuple(random.sample(pool, min(random.randint(0, most), len(pool))))

        pre = some(2)
        others = [atom for atom in atoms if atom not in pre]
        operator = Operator.strips(f"act{number}", parameters, pre, some(1, others), some(2, others), pre[:1] + some(1))
        actions.append(operator)
    return Domain(
        "random", Vocabulary("random", {"a": ("object",), "b": ("object",)}, constants, predicates), tuple(actions)
    )


def all_atoms(predicates, terms):
    ranges = {name: [[t for t in terms if terms[t] == kind] for kind in types] for name, types in predicates.items()}
    return [(name, *args) for name, slots in ranges.items() for args in product(*slots)]


def random_trace(seed, episodes=4, steps=15, **style):
    random = Random(seed)
    domain = random_domain(random)
    runs = []
    for number in range(episodes):
        objects = {f"{kind}{n}": kind for kind in "ab" for n in range(random.randint(2, 3))}
        atoms = all_atoms(domain.vocabulary.predicates, objects | domain.vocabulary.constants)
        init = frozenset(atom for atom in atoms if random.random() < 0.5)
        runs.append(run_walk(domain, Problem(f"e{number}", "e", objects, init, TRUE), steps, random))
    return list(trace_records(domain, runs, TraceStyle(seed=seed, **style)))


def transitions(records):
    """Each pair of consecutive state records."""
    return [(a, b) for a, b in pairwise(records) if "state" in a and "state" in b]


def true_domain_text(seed):
    """The domain behind `random_trace(seed)`, as PDDL."""
    domain = random_domain(Random(seed))
    actions = tuple(LearnedAction(action, 1, (), None) for action in domain.actions)
    return write_domain(LearnedDomain(domain.vocabulary, actions))
