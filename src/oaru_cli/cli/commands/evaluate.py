"""oaru eval"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import (
    failing_with,
    refuse_waiting_on_terminal,
    say,
    show,
    with_progress,
    write_json,
    write_output,
)
from oaru_cli.cli.summary import summarise_repairs
from oaru_cli.core.errors import OaruError, Place, counted
from oaru_cli.core.settings import Settings
from oaru_cli.files.text import open_text
from oaru_cli.session.export import learned_domain
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import learner_of, recognizer_for, require_observations
from oaru_cli.traces.reader import find_traces, holds_pddl, read_traces

if TYPE_CHECKING:
    from oaru_cli.evaluate.evaluation import Evaluation
    from oaru_cli.evaluate.online import OnlineScore
    from oaru_cli.pddl.model import Domain

THRESHOLD_MISSED = 1
_FRACTION = click.FloatRange(0, 1)


@click.command("eval")
@click.argument("inputs", metavar="[INPUT]...", type=options.PATH, nargs=-1)
@click.option("--gt", metavar="DOMAIN", type=options.PATH, required=True, help="The true PDDL domain.")
@options.config
@click.option(
    "--problems",
    metavar="PATH",
    type=options.PATH,
    multiple=True,
    help="PDDL problems, or a folder of them, on which to compare next states.",
)
@click.option("--solve", is_flag=True, help="Plan for --problems with the learned domain, and check each plan.")
@click.option(
    "--negatives",
    metavar="FILE",
    type=options.OUTPUT,
    help="With --solve, write each false plan's first impossible step as a negative example.",
)
@click.option("--seed", metavar="N", type=int, default=0, help="The seed for sampling states.")
@options.signature
@options.columns
@options.labels
@options.min_support
@click.option("--min-precision", metavar="X", type=_FRACTION, help="Exit with status 1 below this fraction.")
@click.option("--min-recall", metavar="X", type=_FRACTION, help="Exit with status 1 below this fraction.")
@options.as_json
@options.report
def eval_command(
    inputs: tuple[str, ...],
    gt: str,
    config: str | None,
    problems: tuple[str, ...],
    solve: bool,
    negatives: str | None,
    seed: int,
    signature: str | None,
    columns: dict[str, str],
    labels: bool,
    min_support: int | None,
    min_precision: float | None,
    min_recall: float | None,
    as_json: bool,
    report: str | None,
) -> None:
    """Score traces or a learned domain against the true domain.

    Traces are recognised online, and each recognised action is compared with the true one. A
    learned PDDL domain is compared schema by schema. The default INPUT is standard input.

    \b
    Example:
      oaru learn trace.json | oaru eval --gt domain.pddl --min-recall 0.9
    """
    from oaru_cli.cli.inputs import run_inputs
    from oaru_cli.evaluate.adoption import adopt_declarations
    from oaru_cli.evaluate.evaluation import Evaluation
    from oaru_cli.evaluate.next_states import sample_states, score_next_states
    from oaru_cli.evaluate.plans import negative_examples, try_plans
    from oaru_cli.evaluate.schemas import score_schemas
    from oaru_cli.pddl.model import Domain
    from oaru_cli.pddl.planners.planner import require_planner
    from oaru_cli.pddl.reader import find_problems, read_domain, read_problem
    from oaru_cli.report.page import comparison_page, learning_page
    from oaru_cli.report.sheets import alignment_sheet, score_sheet
    from oaru_cli.traces.making import json_lines

    if (solve and not problems) or (negatives and not solve):
        raise click.UsageError("--solve needs --problems" if solve else "--negatives needs --solve")
    refuse_waiting_on_terminal(inputs, "a trace or a learned domain")
    options.check_outputs([negatives], options.files_read(inputs, problems, gt, signature, config), report)
    settings, truth = options.settings_from(config, labels, min_support), read_domain(gt)
    tests = [read_problem(path, truth) for path in find_problems(problems)]
    if solve:
        require_planner(truth, tests)

    found = _read_input(
        inputs, truth, settings, signature, columns, uses_learning=bool(signature or labels or min_support)
    )
    if isinstance(found, Domain):
        learned, online = found, None
    else:
        memory, online = found
        domain = learned_domain(memory)
        summarise_repairs(domain.repairs)
        learned = Domain.from_learned(domain)
    learned = adopt_declarations(learned, truth)
    schemas = score_schemas(learned, truth, settings)
    evaluation = Evaluation(truth.vocabulary.name or gt, len(learned.actions), len(truth.actions), schemas, online)
    if tests:
        probes = with_progress(sample_states(truth, tests, settings.eval_states, seed), "states")
        evaluation.next_states = score_next_states(learned, truth, probes)
    if solve:
        evaluation.plans = list(with_progress(try_plans(learned, truth, tests, settings), "problems", len(tests)))
    is_missed = _report_thresholds(evaluation, min_precision, min_recall)
    with failing_with(THRESHOLD_MISSED if is_missed else 0):
        if negatives:
            write_output(negatives, json_lines(negative_examples(evaluation.plans or [])))
            say(f"Wrote {counted(sum(bool(p.impossible) for p in evaluation.plans or []), 'negative example')}.")
        if report and online:
            write_output(report, [learning_page(run_inputs(), memory, domain, online.curves, evaluation=evaluation)])
        elif report:
            write_output(report, [comparison_page(run_inputs(), evaluation)])
        if as_json:
            write_json(evaluation.to_json())
        else:
            from oaru_cli.report.terminal import sheet_tables

            show(sheet_tables([alignment_sheet(evaluation), score_sheet(evaluation)]))


def _read_input(
    inputs: Sequence[str],
    truth: "Domain",
    settings: Settings,
    signature: str | None,
    columns: dict[str, str],
    uses_learning: bool,
) -> "Domain | tuple[Memory, OnlineScore]":
    from oaru_cli.evaluate.online import OnlineScore, score_online
    from oaru_cli.pddl.reader import parse_domain

    first, *rest = find_traces(inputs)
    with open_text(first) as file:
        if holds_pddl(file):
            if rest or uses_learning:
                message = "a learned domain comes alone: without traces, --signature, --labels or --min-support"
                raise OaruError(message, Place(file.name))
            return parse_domain(file.rest(), file.name)
        recognizer, score = recognizer_for(Memory(settings)), OnlineScore()
        if signature:
            recognizer.use_signature(signature)
        learner = learner_of(recognizer)
        learner.decoder.column_roles = columns
        events = read_traces([first, *rest], learner.decoder, opened=file)
        for _ in with_progress(score_online(learner, events, truth, score), "observations"):
            pass
    require_observations(learner.memory)
    return learner.memory, score


def _report_thresholds(evaluation: "Evaluation", min_precision: float | None, min_recall: float | None) -> bool:
    checks = (("precision", evaluation.precision, min_precision), ("recall", evaluation.recall, min_recall))
    missed = [(name, value, least) for name, value, least in checks if least is not None and not value >= least - 1e-12]
    for name, value, least in missed:
        say(f"The {name} is {value:.4f}, below --min-{name} {least:g}.")
    return bool(missed)
