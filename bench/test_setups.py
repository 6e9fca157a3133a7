"""The search for few set-ups, on Goulimis's pattern reduction instances."""

import json

import ckp


def test_pattern_reduction(benchmark, report, figure, outside):
    lines = (outside / "pattern-reduction.jsonl").read_text().splitlines()
    cases = [json.loads(line) for line in lines]
    jobs = [ckp.Job.from_dict(case["job"]) for case in cases]
    plans = benchmark.pedantic(
        lambda: [ckp.plan(job, fewest_patterns=True, time_limit=30) for job in jobs]
    )
    for case, job, plan in zip(cases, jobs, plans, strict=True):
        known = case["expected"]
        report(
            f"{case['id']}: {plan.cost:g} reels in {len(plan.patterns)} patterns; "
            f"known: {known['cost']} in {known['patterns']}"
        )
        assert ckp.check(job, plan) == []
        assert plan.cost <= known["cost"]
    total = sum(len(plan.patterns) for plan in plans)
    report(f"{total} patterns in all; known: {sum(c['expected']['patterns'] for c in cases)}")
    figure("setups.patterns", total)
