import struct

import pytest

import ckp
from tests import samples
from tests.samples import changed


def check_solution(instance=None, solution=None):
    problem = ckp.Instance.from_dict(instance or samples.instance())
    return ckp.check(problem, solution or samples.solution())


def check_plan(job=None, plan=None):
    return ckp.check(ckp.Job.from_dict(job or samples.job()), plan or samples.plan().to_dict())


def test_valid_answers_have_no_faults():
    assert check_solution() == []
    assert check_solution(solution={"value": 0}) == []
    assert check_plan() == []
    assert check_plan(plan=samples.plan()) == []


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("max_pieces", 3, "4 pieces, over max_pieces of 3"),
        ("items/0/limit", 1, "item 'A': 2 used, over its limit of 1"),
        ("items/0/group", "padded", "is of group 'padded', but lies in a compartment of group"),
        ("items/0/group", None, "item 'A' is free, but lies in a compartment"),
        ("items/2/group", "thin", "but lies outside a compartment"),
        ("items/2/value", 35.001, "value is stated as 111, but is 111.002"),
        ("groups/0/min_width", 21.400001, "width 21.4 is under min_width"),
        ("groups/0/max_width", 21.399999, "width 21.4 is over max_width"),
        ("groups/0/max_items", 1, "2 items, over max_items of 1"),
        ("groups/0/loss", 1.3, "width is stated as 21.4, but is 21.5"),
    ],
)
def test_each_rule_of_an_instance_gives_one_message(path, value, message):
    (fault,) = check_solution(changed(samples.instance(), path, value))
    assert message in fault


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("cost", 6, "cost is stated as 6, but is 5"),
        ("waste", 14.800001, "waste is stated"),
        ("bound", 110, "bound 110 is below the value 111"),
        ("optimal", True, "optimal is true, but bound 120"),
        ("format", 2, "format is 2"),
        ("free_items/X", 1, "unknown item 'X'"),
        ("free_items/F", -2, "must be at least 0"),
        ("free_items/F", 1.5, "must be a whole number"),
        ("compartments/0/group", "thick", "unknown group 'thick'"),
    ],
)
def test_each_false_statement_gives_one_message(path, value, message):
    (fault,) = check_solution(solution=changed(samples.solution(), path, value))
    assert message in fault


def test_capacity_is_exact_and_counts_padding():
    answer = samples.solution()
    del answer["waste"]
    assert check_solution(changed(samples.instance(), "capacity", 93.4), answer) == []
    assert check_solution(changed(samples.instance(), "capacity", 93.399999), answer) == [
        "the widths add up to 93.4, over the capacity of 93.399999"
    ]


def test_an_empty_compartment_is_a_fault():
    answer = {"value": -1, "compartments": [{"group": "padded", "items": {}}]}
    assert check_solution(solution=answer) == ["compartments[0]: holds no item"]


def test_a_limit_is_shared_by_compartments():
    answer = {"value": 44, "compartments": [{"group": "thin", "items": {"A": 2}}] * 2}
    assert check_solution(solution=answer) == ["item 'A': 4 used, over its limit of 3"]


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("stock/0/available", 2, "3 used, but only 2 available"),
        ("stock/0/trim", 9, "patterns[0]: the widths add up to 93.4, over the capacity of 93"),
        ("stock/0/max_pieces", 3, "over max_pieces"),
        ("stock/0/group_costs", {}, "cost is stated as 174, but is 165"),
        ("items/0/demand", 7, "6 made, under its demand of 7"),
        ("items/2/surplus", 0, "6 made, over its demand of 5 plus surplus of 0"),
    ],
)
def test_each_rule_of_a_job_gives_one_message(path, value, message):
    (fault,) = check_plan(changed(samples.job(), path, value))
    assert message in fault


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("bound", 175, "bound 175 is above the cost 174"),
        ("optimal", True, "optimal is true"),
        ("patterns/0/repeat", 0, "repeat must be at least 1"),
        ("patterns/0/stock", "reel", "unknown stock 'reel'"),
    ],
)
def test_each_false_statement_of_a_plan_gives_one_message(path, value, message):
    (fault,) = check_plan(plan=changed(samples.plan().to_dict(), path, value))
    assert message in fault


@pytest.mark.parametrize(
    ("check", "answer"),
    [(check_solution, samples.solution), (check_plan, lambda: samples.plan().to_dict())],
)
def test_junk_anywhere_in_an_answer_is_a_fault(check, answer):
    """But for the fields that the manual says are not checked."""
    for path in samples.paths(answer()):
        for junk in samples.JUNK:
            harmless = path in ("gap", "warnings") or (path == "bound" and junk in (-1, 0.5))
            assert check(None, changed(answer(), path, junk)) or harmless, path


def shop():
    """A job with every setting, and a plan for it. The compartment is 20 + 2 + 20 + 1 wide."""
    job = {
        "stock": [{"name": "bar", "width": 100, "kerf": 2, "material": "oak"}],
        "groups": [{"name": "g", "loss": 1, "max_width": 43}],
        "items": [
            {"name": "a", "width": 20, "demand": 4, "group": "g", "material": "oak"},
            {"name": "b", "width": 23, "demand": 3},
        ],
        "setup_cost": 7,
        "min_leftover": 30,
    }
    pattern = {"stock": "bar", "repeat": 2, "waste": 7, "leftover": 30, "free_items": {"b": 1}}
    pattern["compartments"] = [{"group": "g", "width": 43, "items": {"a": 2}}]
    leftovers = [{"stock": "bar", "width": 30, "count": 2, "value": 15}]
    plan = {"cost": 177, "waste": 14, "unmet": {"b": 1}, "leftovers": leftovers}
    return {"job": job, "plan": plan | {"patterns": [pattern]}}


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("job/stock/0/kerf", 2.5, "width 43.5 is over max_width"),
        ("job/stock/0/trim", 33, "the widths and cuts add up to 68, over the capacity of 67"),
        ("job/stock/0/material", "ash", "item 'a' is of material 'oak', but stock 'bar' is not"),
        ("job/setup_cost", 8, "cost is stated as 177, but is 178"),
        ("job/min_leftover", 30.5, "under min_leftover"),
        ("job/min_leftover", None, "there is no min_leftover"),
        ("plan/patterns/0/leftover", 32, "leftover is stated as 32, but is 30"),
        ("plan/patterns/0/leftover", 0, "cost is stated as 177, but is 207"),
        ("plan/patterns/0/waste", 37, "waste is stated as 37, but is 7"),
        ("plan/leftovers/0/count", 3, "3 of width 30 are listed"),
        ("plan/leftovers/0/value", 30, "value is stated as 30, but is 15"),
        ("plan/unmet", {}, "2 made, under its demand of 3"),
        ("plan/unmet/b", 2, "2 made, but 2 of its demand of 3 stated as unmet"),
    ],
)
def test_kerf_materials_set_ups_leftovers_and_unmet_demand_are_checked(path, value, message):
    assert check_plan(**shop()) == []
    assert message in "\n".join(check_plan(**changed(shop(), path, value)))


def test_a_pattern_that_is_listed_twice_is_one_set_up():
    once = shop()["plan"]["patterns"][0] | {"repeat": 1}
    assert check_plan(**changed(shop(), "plan/patterns", [once, once])) == []


def test_junk_in_the_fields_for_leftovers_and_unmet_demand_is_a_fault():
    for path in samples.paths(shop()["plan"]):
        for junk in samples.JUNK:
            assert check_plan(shop()["job"], changed(shop()["plan"], path, junk)), path


def test_what_is_no_answer_is_a_fault_and_what_is_no_problem_is_an_error():
    instance = ckp.Instance.from_dict(samples.instance())
    for junk in (*samples.JUNK, samples.plan(), samples.plan().to_dict()):
        assert len(ckp.check(instance, junk)) == 1
    with pytest.raises(ckp.InputError, match="Instance"):
        ckp.check(samples.instance(), samples.solution())


def test_billions_of_compartments_are_checked_and_shown_without_listing_them():
    instance = ckp.Instance(10**12, [ckp.Group("g", max_width=5)], [ckp.Item("a", 5, 1, None, "g")])

    def repeated(times):
        answer = (times, 0, times, True, struct.pack("5q", 0, times, 1, 0, 1))
        return ckp.Solution(instance, answer)

    full = repeated(2 * 10**11)
    assert ckp.check(instance, full) == []
    assert "over the capacity" in ckp.check(instance, repeated(2 * 10**11 + 1))[0]
    for shown in (str(full), full._repr_html_()):
        assert "200,000,000,000" in shown
        assert len(shown) < 5000
