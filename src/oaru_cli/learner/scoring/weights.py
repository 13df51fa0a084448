"""The one table of weights, in bits. They are the same for every domain. docs/method.md says what each is for."""

from collections.abc import Mapping

# Of conditions. They began as a fit (`python -m benchmarks.fit_weights`), and were adjusted against the gate.
FITTED: dict[str, float] = {
    "literal": 10,
    "naming": 3,
    "lookup": -6,
    "choice": 16,
    "negation": 7,
    "fluent": 10,
    "adrift": 10,
    "progress": 8,
    "static_link": -12,
    "not_yet": -14,
    "purpose": -14,
    "enabling": -12,
    "repeat": -7,
    "offset": 15,
}
# Of effects and outcomes. They were set by hand, against the gate.
WEIGHTS: dict[str, float] = FITTED | {
    "action": 6,
    "label": 10,
    "effect": 1,
    "invisible": 4,
    "scope": 12,
    "setting": 36,
    "amount": 8,
    "limit": -8,
    "failure": 20,
    "rival": 8,
    "credence": 0.2,  # a share, and no bits
}


def bits_of(features: Mapping[str, float]) -> float:
    return sum(WEIGHTS[name] * count for name, count in features.items())
