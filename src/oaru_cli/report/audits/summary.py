"""What is said of an audit as a whole."""

from oaru_cli.auditing.breach import Breach
from oaru_cli.auditing.ledger import BrokenRule, Ledger
from oaru_cli.core.errors import counted

_MOST_RULES = 30


def audit_verdict(ledger: Ledger) -> str:
    steps = counted(ledger.steps, "step")
    if ledger.breaches:
        text = f"{ledger.breaches:,} of {steps} broke {counted(len(ledger.rules), 'rule')}."
    else:
        text = f"No rule was broken in {steps}."
    if ledger.glitches:
        text += f" In {ledger.glitches:,} of them the log itself may be wrong, as the next state was right again."
    if ledger.undecided:
        text += f" {counted(ledger.undecided, 'step')} could not be judged within the budget."
    return text


def summary_lines(ledger: Ledger) -> list[str]:
    rules = ledger.rules
    lines = [audit_verdict(ledger)]
    for entry in rules[:_MOST_RULES]:
        lines += [f"  {entry.kind}: {entry.rule}", f"    {history_of(entry)}"]
    if len(rules) > _MOST_RULES:
        lines.append(f"  and {counted(len(rules) - _MOST_RULES, 'rarer rule')}, which --report lists")
    return lines


def history_of(entry: BrokenRule) -> str:
    if entry.count == 1:
        return f"broken once, at {_moment(entry.first)}"
    return f"broken {entry.count:,} times since {_moment(entry.first)}, last at {_moment(entry.last)}"


def _moment(breach: Breach) -> str:
    return f"{breach.time} ({breach.where()})" if breach.time else breach.where()
