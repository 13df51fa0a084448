"""Decides online which steps are kept as evidence, so that memory stays bounded.

An action's steps are all kept until there are enough. Its rules are then learned and sealed. From
there on, a step that a sealed rule allows is only counted, and one that none allows is kept. When
enough of those have gathered, the rules are learned and sealed again, and the evidence is thinned.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from oaru_cli.core.atoms import ROOT_TYPE
from oaru_cli.core.errors import warn
from oaru_cli.core.settings import Settings
from oaru_cli.core.step import Step
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.evidence import Evidence, Example, take_snapshot
from oaru_cli.refine.rule import Rule

# Steps with unknown atoms may never be explained, and must not cause sealing without end.
_MOST_SEALS_FOR_UNCERTAIN_STEPS = 4


class Keeper:
    def __init__(self, evidence: Evidence, settings: Settings) -> None:
        self._settings = settings
        self.has_unsealed = False
        self.adopt(evidence)

    def adopt(self, evidence: Evidence) -> None:
        self.evidence = evidence
        self._by_snapshot = {example.snapshot: example for example in evidence.examples}
        self._kept = Counter(example.origin for example in evidence.examples)
        self._sealed: dict[str, list[Rule]] = {}
        for rule in evidence.sealed:
            for origin in rule.origins:
                self._sealed.setdefault(origin, []).append(rule)

    def judge(
        self, step: Step, origin: str, number: int, episode: str, constants: Collection[str]
    ) -> Rule | Example | None:
        """The sealed rule that stands for the step, or else the step to keep, if it is to be kept."""
        seals = self.evidence.seals.get(origin, 0)
        if seals:
            label = step.label if self._settings.labels else None
            for rule in self._sealed.get(origin, ()):
                if rule.allows(step.before, step.delta, label, self._settings.match_budget):
                    return rule
            if seals >= _MOST_SEALS_FOR_UNCERTAIN_STEPS and (step.before.unknown or step.delta.unknown_after):
                return None
        snapshot = take_snapshot(step, self.evidence.backdrops, self._settings.labels and step.possible)
        example = Example(snapshot, origin, number, episode, place=step.place)
        if opposites := self.evidence.negatives if step.possible else self.evidence.examples:
            self._check(example, opposites, constants)
        return example

    def record(self, verdict: Rule | Example | None, step: Step) -> None:
        if isinstance(verdict, Rule):
            verdict.support += 1
        elif verdict is None:
            return
        elif step.possible and verdict.snapshot in self._by_snapshot:
            self._by_snapshot[verdict.snapshot].count += 1
        elif step.possible or all(verdict.snapshot != known.snapshot for known in self.evidence.negatives):
            if verdict.snapshot.backdrop not in self.evidence.backdrops:
                self.evidence.backdrops.append(verdict.snapshot.backdrop)
            if step.possible:
                self.evidence.examples.append(verdict)
                self._by_snapshot[verdict.snapshot] = verdict
                self._kept[verdict.origin] += 1
            else:
                self.evidence.negatives.append(verdict)
                self._unseal(step)

    def _check(self, new: Example, opposites: list[Example], constants: Collection[str]) -> None:
        """Refuse a step that contradicts the evidence, before it can get into the library."""
        from oaru_cli.refine.negatives import is_same_step

        for old in opposites:
            negative, seen = (old, new) if new.origin else (new, old)
            if is_same_step(negative.snapshot, seen.snapshot, constants, self._settings.match_budget):
                raise negative.contradiction(seen.describe())

    def _unseal(self, impossible: Step) -> None:
        """Give up the sealed rules that allow a negative example."""
        sealed = [
            rule for rule in self.evidence.sealed if not rule.allows(impossible.before, impossible.delta, None, -1)
        ]
        if len(sealed) < len(self.evidence.sealed):
            warn(
                "a negative example narrowed an action after some of its steps had been let go, so the domain may "
                "not allow all of those; give negative examples before long traces"
            )
            self.has_unsealed = True
            self.adopt(replace(self.evidence, sealed=sealed))

    def is_full(self, origin: str) -> bool:
        room = self._settings.evidence_per_action
        return self._kept[origin] >= (room + max(room // 3, 1) if origin in self.evidence.seals else room)

    def sealed_evidence(self, origin: str, declared: Vocabulary, complete: Vocabulary) -> Evidence:
        """The evidence after sealing one action. The present evidence is left as it is."""
        from oaru_cli.refine.refiner import drop_redundant, learn_rules
        from oaru_cli.refine.tables import evenly
        from oaru_cli.refine.worlds import build_corpus

        evidence, budget = self.evidence, self._settings.match_budget
        corpus = build_corpus(evidence, complete)
        own = [case for case in corpus.cases if case.example.origin == origin]
        rules = learn_rules(evidence, corpus, self._settings.min_support, origin)
        sealed = drop_redundant([_uncounted(rule, declared) for rule in rules], evidence.sealed, declared, budget)

        staying = set(evenly(own, self._settings.evidence_per_action))
        gone = set()
        for case in own:
            if case not in staying:
                rule = next((rule for rule in sealed if rule.allows(case, case.delta, case.label, -1)), None)
                if rule:
                    rule.support += case.example.count
                gone.add(case.example.snapshot)
        examples = [example for example in evidence.examples if example.snapshot not in gone]
        seals = evidence.seals | {origin: evidence.seals.get(origin, 0) + 1}
        in_use = {example.snapshot.backdrop for example in examples + evidence.negatives}
        backdrops = [backdrop for backdrop in evidence.backdrops if backdrop in in_use]
        return Evidence(backdrops, examples, evidence.negatives, sealed, seals)


def _uncounted(rule: Rule, declared: Vocabulary) -> Rule:
    """A sealed rule counts only the steps that are not kept. Inferred types may yet change, so it has none."""
    types = {term: kind if kind in declared.types else ROOT_TYPE for term, kind in rule.operator.parameters.items()}
    return replace(rule, operator=replace(rule.operator, parameters=types), support=0, maybe_add=(), maybe_delete=())
