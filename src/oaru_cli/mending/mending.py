"""The public way to mend a domain."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from oaru_cli.core.errors import OaruError
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.doubts.examination import find_doubts, of_traces
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.doubts.screening import screened
from oaru_cli.files.profiles import load_settings
from oaru_cli.mending.edit import MendedDomain
from oaru_cli.mending.mender import Mender
from oaru_cli.mending.text.document import Document
from oaru_cli.mending.text.saved import SavedText
from oaru_cli.pddl.flaws.flaw import CONSTANT, FUNCTION, PREDICATE, warn_of_flaws
from oaru_cli.pddl.model import Domain
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import PathLike
from oaru_cli.traces.sources import Trace


def mend(
    domain: PathLike,
    *traces: Trace,
    config: PathLike | None = None,
    problems: PathLike | Iterable[PathLike] = (),
    columns: Mapping[str, str] | None = None,
    **settings: bool | int | float | str,
) -> MendedDomain:
    """A PDDL file with the fewest edits that the traces call for. Keywords override the keys of `config`."""
    if not traces:
        raise OaruError("a domain is mended by a log; name a trace too")
    paths = [os.fspath(path) for path in ([problems] if isinstance(problems, str | os.PathLike) else problems)]
    return mended(os.fspath(domain), traces, config, paths, columns or {}, settings)[0]


def mended(
    path: str,
    traces: Sequence[Trace],
    config: PathLike | None,
    problems: Sequence[str],
    columns: Mapping[str, str],
    flags: Mapping[str, object],
) -> tuple[MendedDomain, Inquiry]:
    settings = replace(load_settings(None if config is None else os.fspath(config)).overridden(flags), refine=True)
    saved = SavedText(path)
    document = Document(saved.text, saved.name)
    learner = Learner(Memory(settings))
    learner.decoder.column_roles = columns
    learner.decoder.declare(_declared(document.domain))
    mender = Mender(saved, document, of_traces(learner, traces, problems))
    mender.mend(settings.refine_budget)
    text = mender.document.text
    warn_of_flaws(mender.document.domain.flaws)
    # The steps have been repaired already.
    inquiry = screened(mender.inquiry, is_exact=True)
    return MendedDomain(text, mender.edits, find_doubts(inquiry), saved.content(text), saved.diff(text)), inquiry


def _declared(domain: Domain) -> Vocabulary:
    """Without the names that it only uses, as the log may know those better."""
    vocabulary = domain.vocabulary.copy()
    for flaw in domain.flaws:
        if flaw.kind == CONSTANT and flaw.meant:
            del vocabulary.constants[flaw.name]
        elif flaw.kind in (PREDICATE, FUNCTION):
            del (vocabulary.predicates if flaw.kind == PREDICATE else vocabulary.functions)[flaw.name]
    return vocabulary
