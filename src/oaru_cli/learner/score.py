"""The one measure behind refinement: description length, in bits.

The evidence is described by writing down the rules, and then what happened under them:

- Rules that allow M moves in the observed states, of which n were made, take n * log2(M) bits to
  say which. A condition that always held lowers M.
- A move that is allowed but turned out otherwise, and a step that breaks a condition, cost more.

A change to the rules is taken if it shortens the whole. What is rare in real domains is dear to write.
The prices were tuned on the benchmarks, and are the same for every domain.
"""

import math
from typing import NamedTuple

from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number
from oaru_cli.logic.formula import ASSIGN, Update

# Rules and their effects.
RULE_BITS = 6.0
EFFECT_BITS = 1.0
CONSTANT_BITS = 1.0
INVISIBLE_BITS = 4.0  # for an effect that, in some steps, changed nothing
SETTING_BITS = 36.0  # for a parameter that only picks which of a few constants to add
STAGES_BITS = 4.0  # for taking the values of a predicate as constants
SCOPE_BITS = 24.0  # for a `forall` or a `when` around some effects
# A label with arguments is the user's word that this is one action, and that these are its objects.
LABEL_BITS = 10.0

# Conditions. An atom on the rule's own objects that always held is free, as a missing plan beats a false one.
LITERAL_BITS = 2.0
TIE_BITS = 1.5  # for an atom that two ways of reaching an object agree on
INEQUALITY_BITS = 0.5
NEGATION_BITS, LIKELY_NEGATION_BITS = 12.0, 7.0
DETERMINED_BITS = 1.5  # for a further object that the known ones determine
CHOSEN_BITS = 4.0  # for one that they only narrow down
CROWDING_BITS = 1.0  # for each that the rule has already
SELECTION_BITS = 2.5  # for a condition that need fit only the steps that were picked for it
MAIN_CASE_BITS = 16.0  # the most that the commonest alternative can save, as it may be a mere habit
DENIAL_BITS = 10.0  # for "there is no"
LEAST_BITS = 0.5
SHORTCUT_BITS = 4.0
ATTESTED_BITS = 8.0  # a fixed relation mostly has one use, so it is lent cheaply only once it has saved this much
# A fact that never changes is in a domain for some condition's sake, so it costs this if none reads it.
UNREAD_BITS = 6.0
UNREAD_SHARE = 0.8  # or, for "there is no", this share of its price

# Numbers.
FLUENT_BITS = 2.9
OPERATOR_BITS = {"+": 1.0, "-": 1.0, "*": 1.5, "/": 3.0}
ASSIGN_BITS = 3.0
AMOUNT_BITS = 8.0  # for writing out a new value that no expression gives
BREACH_BITS = 8.0  # for an update that may take a value where none has been
# Values drift as an episode goes on, so some threshold always seems to matter this much.
DRIFT_BITS_PER_STEP = 0.25

# Agents have goals, so a habit explains this much of each step as well as a law does.
HABIT_BITS_PER_STEP, MOST_HABIT_BITS = 0.75, 24.0
# That the things at hand are used up before the agent moves on is what a goal would bring about, however long the log.
THRIFT_BITS_PER_STEP = 0.9
# The shares of that for kinds of condition that a habit mimics less readily.
PRESENCE_HABIT, ADRIFT_PRESENCE_HABIT = 0.05, 0.25  # someone is there, or a hand is free
SHORTCUT_HABIT = 0.4
DENIAL_HABIT = 0.75
EDGE_HABIT, COMPARISON_HABIT = 0.25, 0.5  # for a threshold that steps lay on, and for another with no fitted constant
UNREAD_HABIT_RELIEF = 0.75  # a habit does not explain why the domain has a fact that nothing else reads

# Of the usual saving, where the agent tries commands blindly and its failures are the evidence.
BLIND_CREDENCE = 0.2

# Exceptions.
FAILURE_BITS = 20.0  # for each doubling of the allowed moves that turned out otherwise
RIVAL_BITS = 8.0  # likewise, where the step that was made may have been another deed altogether
EXCUSE_BITS = 8.0  # beyond the chance of a fault, as a habit would have such exceptions too
LEAST_FAULT_BITS = 11.0
EXCUSED_SHARE = 0.15  # of a rule's steps, at most
IMPOSSIBLE_BITS = 1e6  # for allowing a negative example
WITHDRAWAL_BITS = 40.0  # for giving up a rule that stands for steps which can no longer be checked


class Tally(NamedTuple):
    """What some rules allow in the observed states."""

    steps: float
    moves: float  # the steps among them
    rivals: float = 0
    failures: float = 0
    impossible: int = 0


def evidence_bits(tally: Tally) -> float:
    steps, moves, rivals, failures, impossible = tally
    bits = steps * math.log2(moves or 1) + IMPOSSIBLE_BITS * impossible
    return bits + outcome_bits(steps, rivals, failures) if failures or rivals else bits


def outcome_bits(steps: float, rivals: float, failures: float) -> float:
    """For saying which tries of the allowed moves turned out otherwise."""
    others = rivals + failures
    which = (math.lgamma(steps + others + 1) - math.lgamma(steps + 1) - math.lgamma(others + 1)) / math.log(2)
    return which + RIVAL_BITS * math.log2(1 + min(rivals, steps)) + FAILURE_BITS * math.log2(1 + failures)


def shortcut_bits(steps: float) -> float:
    """For a second use of a fixed relation, between objects that are linked already."""
    return min(SHORTCUT_BITS, habit_bits(steps) * SHORTCUT_HABIT) + habit_bits(steps) * SHORTCUT_HABIT


def borrowing_bits(price: float, evidence: float, is_expected: bool, is_fixed: bool) -> float:
    """For a condition that saved another rule `evidence` bits. The better attested it is, the likelier it recurs."""
    rebate = max(evidence - price - ATTESTED_BITS * is_fixed, 0) / 2
    return max(price - rebate, -LEAST_BITS if is_expected else LEAST_BITS)


def merit(saving: float, price: float) -> float:
    """What decides the order of the changes. A long condition may only mimic several short ones, so they go first."""
    return saving / (max(price, 0) + RULE_BITS)


def fault_bits(error_rate: float) -> float:
    """For putting one effect down to a wrong fact. That is rarer than a fault which breaks a condition."""
    return max(-math.log2(error_rate), LEAST_FAULT_BITS)


def exception_bits(error_rate: float, exceptions: float, steps: float) -> float:
    """For putting some of a rule's steps down to faults in the log. Too many are an alternative, and no faults."""
    if not error_rate or exceptions > 1 + EXCUSED_SHARE * steps:
        return math.inf
    return exceptions * (EXCUSE_BITS - math.log2(error_rate))


def number_bits(number: Number) -> float:
    return 1 + math.log2(1 + abs(number.numerator)) + math.log2(number.denominator)


def expression_bits(expression: Expression) -> float:
    if isinstance(expression, Arithmetic):
        return OPERATOR_BITS[expression.sign] + expression_bits(expression.left) + expression_bits(expression.right)
    return FLUENT_BITS if isinstance(expression, Fluent) else number_bits(expression)


def update_bits(update: Update) -> float:
    return expression_bits(update.amount) + ASSIGN_BITS * (update.operation == ASSIGN)


def habit_bits(steps: float) -> float:
    return min(HABIT_BITS_PER_STEP * steps, MOST_HABIT_BITS)
