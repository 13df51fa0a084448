"""Brings the JSON of a library from each released format to the next."""

from collections.abc import Callable

from oaru_cli.session.saving.library_codec import Json


def _from_version_1(data: Json) -> Json:
    """Sealed rules become standing ones, and there is no journal yet."""
    evidence = {key: data["evidence"][key] for key in ("backdrops", "examples", "negatives")}
    evidence |= {"standing": list(map(_standing_rule, data["evidence"]["sealed"])), "refined_at": 0, "unexplained": 0}
    return data | {"evidence": evidence | {"journals": [{"stretches": [], "domain": None}]}}


def _standing_rule(sealed: Json) -> Json:
    def literals(positive: str, negative: str) -> list[object]:
        return [*sealed[positive], *(["not", atom] for atom in sealed[negative])]

    return sealed | {
        "pre": literals("pre", "forbidden"),
        "effects": [["make", literal] for literal in literals("add", "delete")],
        "reasons": [[atom if sign else ["not", atom], why] for atom, sign, why in sealed["reasons"]],
    }


def _from_version_2(data: Json) -> Json:
    """Nothing is known of the guards of its standing rules, nor of whether it was learned with `exact`."""
    standing = [rule | {"guards": None} for rule in data["evidence"]["standing"]]
    return data | {"evidence": data["evidence"] | {"standing": standing}}


# By the format that each one reads, the oldest first.
MIGRATIONS: dict[str, Callable[[Json], Json]] = {"oaru-library/1": _from_version_1, "oaru-library/2": _from_version_2}
