"""Results as tables of text, which the terminal and the HTML page both show."""

from dataclasses import dataclass, field
from pathlib import Path

from oaru_cli.core.errors import counted, listing
from oaru_cli.evaluate.bench import BenchRun
from oaru_cli.evaluate.bench_planning import PlanningResult
from oaru_cli.evaluate.bench_recognition import TableRow
from oaru_cli.evaluate.evaluation import Evaluation
from oaru_cli.evaluate.next_states import Disagreement
from oaru_cli.evaluate.plans import VALID, count_verdicts, mean_rates
from oaru_cli.evaluate.schemas import Line
from oaru_cli.evaluate.series import Spread
from oaru_cli.report.history import describe_changes


@dataclass
class Sheet:
    title: str
    headers: list[str]
    rows: list[list[str]] = field(default_factory=list)
    is_numeric: bool = False  # in every column but the first
    note: str = ""


def score_sheet(evaluation: Evaluation) -> Sheet:
    rows = [["actions learned", f"{evaluation.actions} (the true domain has {evaluation.true_actions})"]]
    if online := evaluation.online:
        latency = online.latency
        rows += [["observations", f"{online.observations:,}"], ["updates", f"{online.updates:,}"]]
        rows += [["precision", _spread(online.precision)], ["recall", _spread(online.recall)]]
        rows.append(["time for a step", f"{latency.spread.mean:.3f} ± {latency.spread.deviation:.3f} ms"])
        rows += [["not proven optimal", counted(online.unproven, "step")]] if online.unproven else []
        rows += [["made by no true action", counted(online.unexplained, "step")]] if online.unexplained else []
    schemas = evaluation.schemas
    rows += [["schema precision", f"{schemas.precision:.1%}"], ["schema recall", f"{schemas.recall:.1%}"]]
    if states := evaluation.next_states:
        rows.append(["next-state precision", f"{states.precision:.1%} over {counted(states.states, 'state')}"])
        rows.append(["next-state recall", f"{states.recall:.1%}"])
        if states.distance is not None:
            rows.append(["distance from the true odds", f"{states.distance:.3f}"])
        rows += [["a wrong move", _example(states.wrong_example)]] if states.wrong_example else []
        rows += [["a missing move", _example(states.missing_example)]] if states.missing_example else []
    if evaluation.plans is not None:
        rows.append(["plans", ", ".join(f"{n} {verdict}" for verdict, n in count_verdicts(evaluation.plans).items())])
        if rates := mean_rates(evaluation.plans):
            rows.append(["goals reached", f"{rates['reached']:.1%}, where the best policy has {rates['best']:.1%}"])
        failed = [plan for plan in evaluation.plans if plan.verdict != VALID]
        rows += [[f"{plan.verdict}: {Path(plan.problem.source).name}", plan.reason or ""] for plan in failed]
    return Sheet(f"Score against {evaluation.domain}", ["measure", "value"], rows)


def alignment_sheet(evaluation: Evaluation) -> Sheet:
    def lines(found: list[Line]) -> str:
        return "\n".join(f"{part}: {text}" for part, text in found)

    rows = []
    for pair in evaluation.schemas.comparisons:
        differences = [
            f"{word} {line}"
            for word, found in (("missing", pair.missing), ("extra", pair.extra))
            for line in lines(found).splitlines()
        ]
        if not (pair.learned and pair.true):
            differences = ["not learned" if pair.true else "matches no true action"]
        rows.append([pair.true or "-", pair.learned or "-", "\n".join(differences) or "none"])
    return Sheet("Actions", ["true", "learned", "differences"], rows)


def bench_sheets(run: BenchRun) -> list[Sheet]:
    sheets = []
    hidden = "{}-{} atoms hidden".format(*run.partial_hide)
    for title, rows in (("Fully observed", run.full), (f"{hidden}, {counted(run.seeds, 'seed')}", run.partial)):
        sheets += [_quality_sheet(title, rows), _cost_sheet(title, rows)] if rows else []
    if run.convergence:
        headers = ["domain", "updates", "last at", "precision %", "recall %", "mean ms"]
        sheet = Sheet(f"Convergence over {run.observations:,} observations, {hidden}", headers, is_numeric=True)
        for result in run.convergence:
            score = result.score
            steps = [f"{score.updates:,}", f"{max(result.update_steps, default=0):,}"]
            means = [f"{100 * score.precision.mean:.1f}", f"{100 * score.recall.mean:.1f}"]
            sheet.rows.append([result.name, *steps, *means, f"{score.latency.spread.mean:.3f}"])
        sheets.append(sheet)
    sheets += [_planning_sheet(run)] if run.planning else []
    if any(result.next_states.distance is not None for result in run.planning):
        sheets.append(_chance_sheet(run))
    numeric = [result for result in run.planning if result.has_numbers]
    return [*sheets, _numbers_sheet(numeric)] if numeric else sheets


def _spread(spread: Spread) -> str:
    return f"{spread.mean:.1%} ± {100 * spread.deviation:.1f}"


def _example(example: Disagreement) -> str:
    data = example.to_json()
    changes = describe_changes(data) + [f"(= {fluent} {value})" for fluent, value in data.get("new_values", {}).items()]
    return f"{data['action']} in a state of {Path(data['problem']).name}, giving {listing(changes, 8)}"


def _beside(ours: str, row: TableRow, key: str, scale: int = 1) -> str:
    return f"{ours} ({scale * row.published[key]:g})" if row.published else ours


def _quality_sheet(title: str, rows: list[TableRow]) -> Sheet:
    sheet = Sheet(f"{title}: quality", ["domain", "actions", "steps", "precision %", "recall %"], is_numeric=True)
    for row in rows:
        score = row.score
        cells = [_beside(f"{row.actions:g}", row, "actions")]
        cells.append(_beside(str(score.observations // row.runs), row, "observations"))
        for key, spread in (("precision", score.precision), ("recall", score.recall)):
            cells.append(_beside(f"{100 * spread.mean:.1f} ± {100 * spread.deviation:.0f}", row, key, 100))
        sheet.rows.append([row.name, *cells])
    means = [sum(getattr(row.score, key).mean for row in rows) / len(rows) for key in ("precision", "recall")]
    sheet.rows.append(["mean", "", "", *(f"{100 * mean:.1f}" for mean in means)])
    sheet.note = "The paper's figures are in brackets." if any(row.published for row in rows) else ""
    return sheet


def _cost_sheet(title: str, rows: list[TableRow]) -> Sheet:
    headers = ["domain", "mean ms", "p50", "p95", "p99", "max", "peak MB", "cut"]
    sheet = Sheet(f"{title}: cost of a step", headers, is_numeric=True)
    for row in rows:
        times = row.score.latency.to_json()
        cells = [_beside(f"{times['mean']:.2f}", row, "time_ms"), *(f"{times[key]:.2f}" for key in ("p50", "p95"))]
        cells += [f"{times[key]:.1f}" for key in ("p99", "max")]
        cells += [_beside(f"{row.peak_megabytes:.1f}", row, "memory_mb"), str(row.score.unproven)]
        sheet.rows.append([row.name, *cells])
    sheet.note = "Cut: steps that ran out of budget, and are not proven optimal."
    return sheet


def _planning_sheet(run: BenchRun) -> Sheet:
    headers = ["domain", "actions", "valid", "false", "missing", "prec.", "recall", "secs"]
    sheet = Sheet("Plans from the learned domains", headers, is_numeric=True)
    results = [(r.name + " *" * r.is_set_aside, f"{r.actions} ({r.true_actions})", r.to_json()) for r in run.planning]
    totals = [(name.replace("_", " "), "", data) for name, data in run.totals().items()]
    for name, actions, data in results + totals:
        verdicts = [str(data[verdict]) for verdict in ("valid", "false", "missing")]
        shares = [f"{data[key]:.3f}" for key in ("precision", "recall")]
        sheet.rows.append([name, actions, *verdicts, *shares, f"{data['learning_seconds']:.1f}"])
    sheet.note = "True actions are in brackets. Precision and recall are of next states; seconds are for learning."
    sheet.note += " * marks a domain that was set aside." if "set_aside" in run.totals() else ""
    return sheet


def _chance_sheet(run: BenchRun) -> Sheet:
    keys = ["distance", "reached", "best"]
    sheet = Sheet("Worlds with odds", ["domain", *keys], is_numeric=True)
    for name, data in [*((result.name, result.to_json()) for result in run.planning), ("all", run.totals()["all"])]:
        if all(key in data for key in keys):
            sheet.rows.append([name, *(f"{data[key]:.3f}" for key in keys)])
    sheet.note = "Distance is from the true next states. The others are shares of goals: as learned, and at best."
    return sheet


def _numbers_sheet(results: list[PlanningResult]) -> Sheet:
    kinds = ["conditions", "effects"]
    rows = [[r.name, *(f"{r.numeric[kind]} ({r.true_numeric[kind]})" for kind in kinds)] for r in results]
    return Sheet("Numeric parts", ["domain", *kinds], rows, True, "The true domain's are in brackets.")
