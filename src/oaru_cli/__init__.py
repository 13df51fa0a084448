"""Recognise actions and learn PDDL domains from sequences of states. See docs/python.md."""

from oaru_cli.acting.planning.planner import Planner
from oaru_cli.acting.planning.steps import PlannedStep
from oaru_cli.core.action import Action
from oaru_cli.core.errors import NoPlanError, OaruError, OaruWarning
from oaru_cli.engine.unify import Unification
from oaru_cli.learning.recognition import Recognition
from oaru_cli.learning.recognizer import Recognizer, unify

__all__ = [
    "Action",
    "NoPlanError",
    "OaruError",
    "OaruWarning",
    "PlannedStep",
    "Planner",
    "Recognition",
    "Recognizer",
    "Unification",
    "unify",
]
