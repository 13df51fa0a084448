"""Recognise actions and learn PDDL domains from sequences of states. See docs/python.md."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oaru_cli.acting.exploration import explore
    from oaru_cli.acting.pddl_simulator import PddlSimulator
    from oaru_cli.acting.planning.planner import Planner
    from oaru_cli.acting.planning.steps import PlannedStep
    from oaru_cli.acting.protocol import Simulator, serve
    from oaru_cli.acting.running.runner import EpisodeResult
    from oaru_cli.acting.running.running import run
    from oaru_cli.auditing.auditor import audit
    from oaru_cli.auditing.breach import Breach
    from oaru_cli.core.action import Action
    from oaru_cli.core.errors import NoPlanError, OaruError, OaruWarning
    from oaru_cli.core.repairs import Repairs
    from oaru_cli.doubts.checking import check
    from oaru_cli.doubts.doubt import Doubt
    from oaru_cli.engine.unify import Unification
    from oaru_cli.mending.edit import DomainEdit, MendedDomain
    from oaru_cli.mending.mending import mend
    from oaru_cli.session.recognition import Recognition
    from oaru_cli.session.recognizer import Recognizer, learn, unify
    from oaru_cli.session.writing.written import WrittenAction, WrittenDomain
else:
    # Every command would pay for these imports.
    _LAZY = {
        "explore": "acting.exploration",
        "PddlSimulator": "acting.pddl_simulator",
        "Planner": "acting.planning.planner",
        "PlannedStep": "acting.planning.steps",
        "Simulator": "acting.protocol",
        "run": "acting.running.running",
        "EpisodeResult": "acting.running.runner",
        "serve": "acting.protocol",
        "audit": "auditing.auditor",
        "Breach": "auditing.breach",
        "check": "doubts.checking",
        "Doubt": "doubts.doubt",
        "mend": "mending.mending",
        "DomainEdit": "mending.edit",
        "MendedDomain": "mending.edit",
        "Action": "core.action",
        "NoPlanError": "core.errors",
        "OaruError": "core.errors",
        "OaruWarning": "core.errors",
        "Repairs": "core.repairs",
        "Unification": "engine.unify",
        "Recognition": "session.recognition",
        "Recognizer": "session.recognizer",
        "learn": "session.recognizer",
        "WrittenAction": "session.writing.written",
        "WrittenDomain": "session.writing.written",
        "unify": "session.recognizer",
    }

    def __getattr__(name):
        if name not in _LAZY:
            raise AttributeError(f"module 'oaru_cli' has no attribute '{name}'")
        return getattr(import_module(f"oaru_cli.{_LAZY[name]}"), name)

    def __dir__():
        return [*globals(), *_LAZY]


__all__ = [
    "Action",
    "Breach",
    "DomainEdit",
    "Doubt",
    "EpisodeResult",
    "MendedDomain",
    "NoPlanError",
    "OaruError",
    "OaruWarning",
    "PddlSimulator",
    "PlannedStep",
    "Planner",
    "Recognition",
    "Recognizer",
    "Repairs",
    "Simulator",
    "Unification",
    "WrittenAction",
    "WrittenDomain",
    "audit",
    "check",
    "explore",
    "learn",
    "mend",
    "run",
    "serve",
    "unify",
]
