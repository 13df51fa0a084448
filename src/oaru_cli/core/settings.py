"""The settings of a run. Their defaults live in configs/default.yaml alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from oaru_cli.core.errors import OaruError, excerpt, suggest

# A library that went on with other values of these would mix two methods.
LEARNING_KEYS = (
    "refine",
    "labels",
    "evidence_per_action",
    "match_budget",
    "solver_budget",
    "encoding_budget",
    "unknown_budget",
)
CAUTIONS = ("low", "normal", "high")
_LARGEST = 10**12


@dataclass(frozen=True)
class Settings:
    refine: bool
    labels: bool
    evidence_per_action: int
    match_budget: int
    solver_budget: int
    encoding_budget: int
    unknown_budget: int
    refine_budget: int
    caution: str
    strips: bool
    exact: bool
    min_support: int
    checkpoint_seconds: float
    planner_seconds: float
    planner_memory_mb: int
    policy_budget: int
    eval_states: int

    @property
    def keeps_evidence(self) -> bool:
        """Labels are put to use by refinement, so they switch it on."""
        return self.refine or self.labels

    def resumed(self, stated: Mapping[str, Any], defaults: "Settings") -> "Settings":
        """For a run that goes on from a library with these settings. It stays `exact` unless that is unsaid."""
        kept = {key: getattr(self, key) for key in LEARNING_KEYS}
        return defaults.overridden({"exact": self.exact, **stated, **kept})

    def overridden(self, values: Mapping[str, Any]) -> "Settings":
        for key, value in values.items():
            check_setting(key, value)
        return replace(self, **values)


def check_setting(key: str, value: object) -> None:
    kinds = {setting.name: setting.type for setting in fields(Settings)}
    if key not in kinds:
        raise OaruError(f"unknown setting '{key}'; {suggest(key, kinds)}")
    if kinds[key] is bool:
        valid, expected = isinstance(value, bool), "true or false"
    elif kinds[key] is str:
        valid, expected = value in CAUTIONS, "low, normal or high"
    elif kinds[key] is int:
        valid, expected = type(value) is int and 0 < value <= _LARGEST, "a whole number from 1 to 10^12"
    else:
        number = value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
        valid, expected = 0 < number <= 10**6, "a number of seconds above 0, up to 10^6"
    if not valid:
        raise OaruError(f"'{key}' must be {expected}, but it is {excerpt(repr(value))}")
