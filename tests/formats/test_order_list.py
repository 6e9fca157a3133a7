import pytest

import ckp
from ckp.formats.cutting_list.job import read_list
from ckp.formats.tables.options import read_options
from ckp.formats.tables.reading import Reading
from ckp.formats.tables.values.lengths import Length

STOCK = ckp.Stock("stock", 100)
CYRILLIC = "Лента"


@pytest.fixture
def read(tmp_path):
    def read(content, reading=None, **settings):
        path = tmp_path / "list.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_list(
            path, None, {"stock_width": Length(100), **settings}, reading or Reading()
        ).job

    return read


def test_groups_take_the_given_rules_and_rows_the_given_surplus(read):
    rules = {"compartment_cost": 3, "loss": Length(2)}
    job = read("Name,Width,Qty,Group,Surplus\nA,12.125,4,thin,\nB,20,1,,0\n", **rules, surplus=2)
    assert job.stock == (STOCK,)
    assert job.groups == (ckp.Group("thin", cost=3, loss=2),)
    assert job.items == (ckp.JobItem("A", 12.125, 4, "thin", 2), ckp.JobItem("B", 20, 1, None, 0))


def test_widths_stay_in_the_unit_of_the_list(read):
    assert read("Width (in),Demand\n12.75,3\n").items[0].width == 12.75
    with pytest.raises(ckp.InputError, match=r"row 3, column A .* another unit"):
        read("Width (in),Demand\n12.75,3\n30 cm,1\n")


def test_a_demand_must_be_whole(read):
    with pytest.raises(ckp.InputError, match=r"row 2, column B .* whole number"):
        read("width,demand\n10,2.5\n")


def test_a_named_encoding_is_used(read):
    content = f"name,width,demand\n{CYRILLIC},10,2\n".encode("cp1251")
    assert (
        read(content, reading=Reading(read_options({"encoding": "cp1251"}))).items[0].name
        == CYRILLIC
    )
    with pytest.raises(ckp.InputError, match="'rot13' is not a known text encoding"):
        read(content, reading=Reading(read_options({"encoding": "rot13"})))


def test_text_that_is_not_in_the_named_encoding_is_refused(read):
    content = "name,width,demand\nAção,10,2\n".encode() + b"\xe9,10,2\n"
    with pytest.raises(ckp.InputError, match="line 3 is not valid UTF-8"):
        read(content, reading=Reading(read_options({"encoding": "utf-8"})))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_that_is_read_as_a_job_names_the_missing_flag(tmp_path, encoding):
    path = tmp_path / "list.txt"
    path.write_text("Descrição\tLargura\tQuantidade\nA\t10\t2\n", encoding)
    with pytest.raises(ckp.InputError, match="--stock-width"):
        ckp.read(path)
