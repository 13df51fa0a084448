"""Recognise actions and learn PDDL domains from sequences of states. See docs/python.md."""

from oaru_cli.core.action import Action
from oaru_cli.core.errors import OaruError, OaruWarning
from oaru_cli.engine.unify import Unification
from oaru_cli.learning.recognition import Recognition
from oaru_cli.learning.recognizer import Recognizer, unify

__all__ = ["Action", "OaruError", "OaruWarning", "Recognition", "Recognizer", "Unification", "unify"]
