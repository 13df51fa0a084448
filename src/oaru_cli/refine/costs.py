"""What it takes to write each kind of condition down, in bits. Rarer in real domains means dearer."""

from collections.abc import Collection

from oaru_cli.core.atoms import EQUALS, Atom, is_variable

ATOM_BITS = 2.0
RULE_BITS = 6.0
NEGATION_BITS = 12.0
INEQUALITY_BITS = 0.5
# A new variable, if the known ones determine it, and if they only narrow it down.
DETERMINED_BITS = 1.5
CHOSEN_BITS = 4.0
# A fact that never changes is in a domain for some precondition's sake, so the first use of one earns this.
PURPOSE_BITS = 6.0
# Agents have goals, so a taste for some moves explains this much of each step as well as a rule does.
TASTE_BITS_PER_STEP, MOST_TASTE_BITS = 0.75, 24.0
# Most real conditions that dangle ask for a presence: someone there, or a hand free. They pay this share.
PRESENCE_SHARE = 0.05
# A condition that touches none of the action's objects pays this many times more, if it asks for a presence or not.
ADRIFT_PRESENCE_FACTOR, ADRIFT_FACTOR = 5, 2
# Allowing one outcome where its rival was seen, and allowing a negative example.
RIVAL_BITS = 20.0
IMPOSSIBLE_BITS = 1e6


def taste_bits(steps: int) -> float:
    return min(TASTE_BITS_PER_STEP * steps, MOST_TASTE_BITS)


def negation_bits(atom: Atom, added: Collection[Atom]) -> float:
    """Two kinds are common: that two parameters differ, and that what the action adds is not yet true."""
    if atom[0] == EQUALS and is_variable(atom[2]):
        return INEQUALITY_BITS
    return ATOM_BITS if atom in added else NEGATION_BITS
