"""What the name of a column says: its usual job, or the atom that it stands for."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

from oaru_cli.core.atoms import ROOT_TYPE, Atom
from oaru_cli.core.names import legal_form
from oaru_cli.traces.tables.cells import UNIT
from oaru_cli.traces.tables.roles import Role

_ID = r"(?:id|no|nr|num|number|index|idx|name)"
_ACTIVITY = re.compile(rf"(?:activity|event|task)(?:{_ID}|type|label)?|conceptname")
_SUCCESS = re.compile(r"ok|succeeded|(?:action|command|cmd)(?:ok|success|succeeded)")
_STAMP = re.compile(r"(?:.*\.)?(?:header\.(?:seq|frame_id|stamp)|(?:time)?stamp\.(?:n?secs?|nanosecs?|nanos|seconds))")
_USUAL = {
    Role.LAST_ACTION: r"(?:last|prev|previous)(?:action|command|event)",
    Role.ACTION: rf"(?:next)?(?:actions?|act|operator|operation|op|command|cmd|event|activity)(?:{_ID}|taken|type)?"
    "|conceptname",
    Role.ARGUMENT: r"(?:action)?(?:arg|argument|param|parameter)(?:s|[0-9]+)?",
    Role.EPISODE: rf"(?:episode|ep|plan|run|trial|trace|case|session|rollout|trajectory|traj|game|experiment){_ID}?"
    "|caseconceptname",
    Role.START: r"episodestarts?|newepisode|isfirst",
    Role.END: r"(?:is|next)?(?:terminated|truncated|(?:termination|truncation|terminal|done|timeout)s?)"
    "|episode(?:end|done)s?|islast",
    Role.TIME: rf"%?(?:time|timestamp|timestep|datetime|date|step|index|unnamed[0-9]*|level0)"
    rf"(?:{_ID}|count|s|ms|utc)?|",
    Role.IGNORE: r"(?:note|comment|remark|detail|reward)s?|description|message|msg|info|meta|log|text|uuid"
    "|loglevel|levelname|logger",
}
# These count rows only if they never fall. Otherwise they may be part of the state.
_PERHAPS_TIME = re.compile(
    rf"(?:t|ts|i|n|tick|frame|row|line|seq|iter|iteration|cycle|turn|sample|clock|elapsed|seconds|sec|ms|epoch){_ID}?"
    rf"|{_ID}|.*(?:time|timestamp|step)(?:s|ms|ns)?"
)
_WITH_UNIT = re.compile(rf"(.*\S) +[(\[](?:{UNIT})[)\]]")
_WITH_LEGEND = re.compile(
    r"(.*\S) +[(\[](?:bool(?:ean)?|0/1|1/0|y/n|yes/no|t/f|true/false|on/off|[01] ?=[^()\[\]]+)[)\]]"
)

_NEXT = re.compile(r"(?:next|new|after)[ _.-](.+)|(.+?)(?:[ _.-](?:next|new|after)|')")
_PRESENT = ("{}", "{}_before", "{} before", "before_{}", "before.{}", "old_{}", "{}_old", "prev_{}", "current_{}")
_PHRASE = re.compile(r"[^\W\d_]{2,}(?: [^\W\d_]{2,})+")
# No object is named so, which makes `door open` one name.
_PROPERTIES = re.compile(
    r"open|opened|closed|shut|on|off|(?:un)?locked|lit|full|empty|(?:in)?active|(?:en|dis)abled|busy|idle|ready|done|ok"
    r"|running|pressed|loaded|charged|connected|broken|level|count|status|state|mode|position|temperature|speed"
)


def key_of(name: str) -> str:
    """`Plan ID`, `plan_id` and `planId` are one name, and so are `Time (s)` and `time`."""
    return re.sub(r"[\s_.:#\[\]-]", "", without_unit(name))


def without_unit(name: str) -> str:
    return found[1] if (found := _WITH_UNIT.fullmatch(name)) else name


def without_legend(name: str) -> str:
    """`Lit? (yes/no)` is `lit`."""
    return (found[1] if (found := _WITH_LEGEND.fullmatch(name)) else name).rstrip("?")


@lru_cache(maxsize=2**14)
def usual_role(name: str) -> Role | None:
    return next((role for role, pattern in _USUAL.items() if re.fullmatch(pattern, key_of(name))), None)


def names_activity(name: str) -> bool:
    """Whether the cells are likely to be phrases, as in a business process, rather than commands."""
    return _ACTIVITY.fullmatch(key_of(name)) is not None


def names_success(name: str) -> bool:
    return _SUCCESS.fullmatch(key_of(name)) is not None


def is_stamp(name: str) -> bool:
    """Whether it is part of the header that ROS and others put on each message."""
    return _STAMP.fullmatch(name) is not None


def may_name_time(name: str) -> bool:
    return _PERHAPS_TIME.fullmatch(key_of(name)) is not None


def next_columns(header: Sequence[str]) -> dict[int, int]:
    """For each column such as `room`, the one such as `next_room` that holds its value after the row's step."""
    positions = {name: at for at, name in enumerate(header)}
    pairs = {}
    for at, name in enumerate(header):
        found = _NEXT.fullmatch(name)
        bases = [form.format(found[1] or found[2]) for form in _PRESENT] if found else ["before"] * (name == "after")
        if base := next((base for base in bases if base in positions and not usual_role(base)), None):
            pairs[positions[base]] = at
    return pairs


def is_phrase(name: str, is_capitalised: bool, is_truth: bool, others: Iterable[str]) -> bool:
    """Whether words such as `Has Key` are one name. They are not if other columns show that some are objects."""
    if not _PHRASE.fullmatch(name):
        return False
    head, *rest = name.split()
    if _PROPERTIES.fullmatch(rest[-1]) and (is_capitalised or len(rest) == 1):
        return True
    atoms = filter(None, (words_of(other) for other in others if without_legend(without_unit(other)) != name))
    return is_capitalised and not any(is_truth if atom[0] == head else {*atom[1:]} & {*rest} for atom in atoms)


def words_of(text: str) -> Atom:
    return tuple(re.sub(r"""[(),;\[\]"]|(?<!\w)'|'(?!\w)|(?<=[^\W_])__+(?=[^\W_])""", " ", text).split())


def atom_named(name: str, arities: Mapping[str, int]) -> Atom:
    """`robot.room` is (room robot). `at_r1_hall` has arguments only if `at` is known to take them."""
    if (one_hot := re.fullmatch(r"([^=]+)==?([^=()]+)", name)) and (atom := atom_named(one_hot[1].strip(), arities)):
        return (*atom, *filter(None, [one_hot[2].strip()]))
    words = words_of(name)
    if legal_form(name) in arities and not arities[legal_form(name)] and "(" not in name:
        return (legal_form(name),)
    if len(words) != 1 or words[0] in arities:
        return words
    if re.fullmatch(r"(?:[^.]+\.)+[^\W\d][^.]*", words[0]):
        *owners, attribute = words[0].split(".")
        return (attribute, *owners)
    for known in sorted(arities, key=len, reverse=True):
        if arities[known] and (found := re.fullmatch(rf"{re.escape(known)}([-_:])(.+)", words[0])):
            arguments = found[2].split(found[1]) if arities[known] > 1 else [found[2]]
            if len(arguments) == arities[known] and all(arguments):
                return (known, *arguments)
    return words


def paired_types(atoms: Collection[Atom]) -> dict[str, str]:
    """Each object's type, if the atoms can be read as macq writes them: `on block a block b`."""
    pairs = {(atom[at + 1], atom[at]) for atom in atoms for at in range(1, len(atom) - 1, 2)}
    types = dict(sorted(pairs))
    is_paired = all(len(atom) % 2 for atom in atoms) and len(types) == len(pairs)
    return types if is_paired else {}


def surely_paired(atoms: Collection[Atom]) -> bool:
    """No object is called `object`, and few atoms name one object twice."""
    return any(ROOT_TYPE in atom[1::2] or len(set(atom[1::2])) < len(atom[1::2]) for atom in atoms)
