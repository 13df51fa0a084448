"""The public way to check a domain. It imports its stages late, so that importing the package stays quick."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from oaru_cli.core.errors import OaruError, Place, warn
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.files.profiles import load_settings
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import PathLike, Recognizer
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.sources import Trace

if TYPE_CHECKING:
    from oaru_cli.doubts.inquiry import Inquiry


def check(
    *traces: Trace,
    domain: Recognizer | PathLike | None = None,
    config: PathLike | None = None,
    signature: PathLike | None = None,
    problems: PathLike | Iterable[PathLike] = (),
    columns: Mapping[str, str] | None = None,
    **settings: bool | int | float | str,
) -> list[Doubt]:
    """Doubts about a domain, the gravest first. Keywords override the keys of `config`.

    `domain` is a recogniser, a library or a PDDL file; the default is what the traces teach.
    Without traces, a recogniser or a library is judged by the steps that it keeps.
    """
    from oaru_cli.doubts.examination import find_doubts

    problems = [problems] if isinstance(problems, str | os.PathLike) else problems
    if not traces and domain is None:
        raise OaruError("there is nothing to check; give traces, a domain, or both")
    return find_doubts(
        open_inquiry(
            traces, domain, config, signature, [os.fspath(path) for path in problems], columns or {}, settings
        )[0]
    )


def open_inquiry(
    traces: Sequence[Trace],
    domain: Recognizer | PathLike | None,
    config: PathLike | None,
    signature: PathLike | None,
    problems: Sequence[str],
    columns: Mapping[str, str],
    flags: Mapping[str, object],
) -> "tuple[Inquiry, Memory | None]":
    from oaru_cli.doubts.examination import against_traces, of_traces
    from oaru_cli.doubts.screening import screened
    from oaru_cli.doubts.sources import open_source
    from oaru_cli.session.frozen import decoder_for

    if domain is None:
        learner = Learner(Memory(load_settings(None if config is None else os.fspath(config)).overridden(flags)))
        _prepare(learner.decoder, signature, columns)
        return of_traces(learner, traces, problems), learner.memory
    own, settings, memory = open_source(domain, config, flags)
    if not traces:
        if memory is None:
            raise OaruError("a PDDL domain is judged against a log; name a trace too", Place(own.domain.source))
        if not memory.settings.keeps_evidence:
            warn("this library was learned without refinement and keeps no steps; name its traces for a real check")
        return own, memory
    decoder = decoder_for(own.domain, memory)
    _prepare(decoder, signature, columns)
    inquiry = against_traces(own, decoder, traces, problems, settings.labels or bool(flags.get("labels")))
    return screened(inquiry, settings.exact), memory


def _prepare(decoder: Decoder, signature: PathLike | None, columns: Mapping[str, str]) -> None:
    from oaru_cli.pddl.signature import read_signature

    decoder.column_roles = columns
    if signature is not None:
        vocabulary = read_signature(os.fspath(signature))
        try:
            decoder.declare(vocabulary)
        except OaruError as error:
            raise OaruError(error.message, Place(os.fspath(signature))) from None
