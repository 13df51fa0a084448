"""Words that name stages become constants, and interchangeable ones do not."""

import json
from random import Random

import pytest

from oaru_cli.pddl.reader import parse_domain
from tests.helpers import lines, oaru, write

STAGES = ["queued", "running", "done"]
JOBS = ["j1", "j2", "j3"]


def runs(next_status, episodes=4, steps=6, seed=0):
    """Each row has the episode, and the status of each job."""
    random = Random(seed)
    for episode in range(episodes):
        statuses = dict.fromkeys(JOBS, STAGES[0])
        yield episode, dict(statuses)
        for _ in range(steps):
            job, status = random.choice([(job, new) for job in JOBS for new in next_status(statuses[job])])
            statuses[job] = status
            yield episode, dict(statuses)


def in_order(status):
    return STAGES[STAGES.index(status) + 1 :][:1]


def table(rows):
    header = ",".join(["episode", *(f"{job}.status" for job in JOBS)])
    return "\n".join([header, *(",".join([str(episode), *row.values()]) for episode, row in rows)])


def records(rows, **episode_keys):
    last = None
    for episode, row in rows:
        yield from [{"episode": str(episode), **episode_keys}] * (episode != last)
        yield {"state": [f"(status {job} {status})" for job, status in row.items()]}
        last = episode


def learned(*args, stdin=None):
    return parse_domain(oaru("learn", *args, stdin=stdin).stdout, "learned")


def passages(domain):
    return sorted((action.delete[0][-1], action.add[0][-1]) for action in domain.actions)


@pytest.mark.parametrize("seed", range(3))
def test_a_table_and_a_trace_give_one_action_for_each_change_of_stage(seed, tmp_path):
    rows = list(runs(in_order, seed=seed))
    for domain in (learned(write(tmp_path, "jobs.csv", table(rows))), learned(stdin=lines(records(rows)))):
        assert passages(domain) == [("queued", "running"), ("running", "done")]


def test_a_plan_skips_no_stage_even_if_the_problem_lists_them_as_objects(tmp_path):
    oaru("learn", "--library", tmp_path / "jobs.oaru", stdin=lines(records(runs(in_order))))
    problem = (
        "(define (problem p) (:objects j9 queued running done) (:init (status j9 queued)) (:goal (status j9 done)))"
    )
    plan = oaru("plan", "--library", tmp_path / "jobs.oaru", "--json", "-", stdin=problem).stdout
    assert [json.loads(step)["add"] for step in plan.splitlines()] == [["(status j9 running)"], ["(status j9 done)"]]


def test_stages_outlast_the_steps_that_showed_them(tmp_path):
    config = write(tmp_path, "c.yaml", "evidence_per_action: 3")
    domain = learned("--config", config, stdin=lines(records(runs(in_order, episodes=40))))
    assert domain.vocabulary.constants.keys() == set(STAGES)
    assert passages(domain) == [("queued", "running"), ("running", "done")]


def test_words_that_follow_one_another_freely_stay_objects():
    log = lines(records(runs(lambda status: [other for other in STAGES if other != status], steps=20)))
    domain = learned(stdin=log)
    assert (len(domain.actions), domain.vocabulary.constants) == (1, {})
    oaru("check", stdin=log)


def test_listed_objects_stay_objects_and_are_doubted():
    objects = dict.fromkeys(JOBS, "job") | dict.fromkeys(STAGES, "stage")
    log = lines(records(runs(in_order), objects=objects))
    assert not learned(stdin=log).vocabulary.constants
    doubt = json.loads(oaru("check", "--json", stdin=log, status=1).stdout)["doubts"][0]
    assert (doubt["kind"], doubt["action"]) == ("skipped-stage", "change-status")


def test_one_machines_cycle_is_doubted_until_its_stages_are_declared(tmp_path):
    log = lines({"state": [f"(mode {mode})"]} for mode in ["idle", "heating", "ready"] * 12)
    assert "(:constants heating idle ready)" in oaru("learn", stdin=log).stderr
    signature = write(tmp_path, "s.pddl", "(define (domain oven) (:constants heating idle ready))")
    assert len(learned("--signature", signature, stdin=log).actions) == 3
    oaru("check", "--signature", signature, stdin=log)


def test_a_stage_that_many_leave_at_once_gives_a_universal_effect():
    random, log = Random(0), []
    for episode in range(12):
        statuses = dict.fromkeys([*JOBS, "j4"], "queued")
        log.append({"episode": str(episode)})
        for _ in range(8):
            log.append({"state": [f"(status {job} {status})" for job, status in statuses.items()]})
            queued = [job for job in statuses if statuses[job] == "queued"]
            if queued and ("running" not in statuses.values() or random.random() < 0.6):
                statuses[random.choice(queued)] = "running"
            else:
                statuses = {job: status.replace("running", "done") for job, status in statuses.items()}
    _, finish = sorted(learned(stdin=lines(log)).actions, key=lambda action: not action.is_strips)
    assert {(effect.literal.atom[-1], effect.literal.positive, len(effect.variables)) for effect in finish.effects} == {
        ("done", True, 1),
        ("running", False, 1),
    }


def test_a_stage_that_takes_one_at_a_time_gives_a_condition_on_all_others():
    random, log = Random(0), []
    for episode in range(12):
        statuses = dict.fromkeys([*JOBS, "j4", "j5"], "queued")
        log.append({"episode": str(episode)})
        for _ in range(20):
            log.append({"state": [f"(status {job} {status})" for job, status in statuses.items()]})
            job = random.choice(
                [job for job in statuses if statuses[job] != "queued" or "running" not in statuses.values()]
            )
            statuses[job] = STAGES[(STAGES.index(statuses[job]) + 1) % 3]
    assert "(not (exists (?other-j - j-type) (status ?other-j running)))" in oaru("learn", stdin=lines(log)).stdout


def test_none_is_no_object(tmp_path):
    random, owners, rows = Random(0), ["none"] * 3, ["t1.owner,t2.owner,t3.owner"]
    for _ in range(80):
        rows.append(",".join(owners))
        ticket = random.randrange(3)
        owners[ticket] = random.choice(["u1", "u2", "u3", "u4"]) if owners[ticket] == "none" else "none"
    domain = learned(write(tmp_path, "owners.csv", "\n".join(rows)))
    assert [[name == "none" for name in passage] for passage in passages(domain)] == [[False, True], [True, False]]
