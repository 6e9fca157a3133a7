import pickle
import re

import pytest

import ckp
from tests import samples


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("stock", [], "at least one type of stock"),
        ("stock/0/trim", 102, "trim 102 leaves nothing"),
        ("stock/0/cost", -1, "cost must be at least 0"),
        ("stock/0/available", 0.5, "available must be a whole number"),
        ("stock/0/group_costs", {"thn": 1}, "unknown group 'thn'"),
        ("stock/0/group_costs", {"thin": -1}, "group_costs['thin'] must be at least 0"),
        ("items/0/demand", 10**13, "demand must be at most"),
        ("items/0/surplus", -1, "surplus must be at least 0"),
        ("items/0/value", 1, "unknown field 'value'"),
    ],
)
def test_bad_input_names_the_field(path, value, message):
    with pytest.raises(ckp.InputError, match=re.escape(message)):
        ckp.Job.from_dict(samples.changed(samples.job(), path, value))


def test_stock_costs_its_width_and_demand_is_exact_by_default():
    assert ckp.Stock("roll", 12.5).cost == 12.5
    assert ckp.JobItem("a", 1, 2).surplus == 0


def test_a_job_survives_pickling_and_json_and_cannot_be_changed():
    document = samples.job()
    job = ckp.Job.from_dict(document)
    document["stock"][0]["group_costs"]["thin"] = 0
    assert job.stock[0].group_costs == {"thin": 7}
    assert {pickle.loads(pickle.dumps(job)), ckp.Job.from_dict(job.to_dict())} == {job}
    with pytest.raises(TypeError):
        job.stock[0].group_costs["thin"] = 0
