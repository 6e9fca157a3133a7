"""A cutting list whose demand is the product of two columns, as a bar schedule's is."""

import openpyxl
import pytest

from tests.formats.conftest import offered_line

PLAN = "plan o.csv --stock-width 6000"
BOTH = f"{PLAN} --column demand=Members --column demand=Bars"


def pieces(plan):
    made = {"A": 0, "B": 0}
    for pattern in plan["patterns"]:
        for name, count in pattern["free_items"].items():
            made[name] += count * pattern["repeat"]
    return made


@pytest.mark.parametrize(
    "text",
    [
        "Name,Length,No. of mbrs,No. of bars in each|A,1500,3,4|B,1400,2,5",
        "Name,Length,No. of members,No. of bars|A,1500,3,4|B,1400,2,5",
        "Name,Length,Bars per beam,Beams|A,1500,4,3|B,1400,5,2",
        "Name,Länge,Anzahl Bauteile,Anzahl je Bauteil|A,1500,3,4|B,1400,2,5",
        "Name,Length,Osia,Kpl/osa,Yht|A,1500,3,4,12|B,1400,2,5,10",
        "Name,Length,No. of members,Bend|A,1500,12,45|B,1400,10,90",
    ],
)
def test_no_line_is_offered_that_gives_too_few_bars(run, text):
    code, _, err = run(PLAN, o=text)
    assert code == 2 and not offered_line(err) and "--column" in err


@pytest.mark.parametrize("total", ["Total no.", "Total No of bars", "Total qty"])
def test_a_total_number_is_read_beside_its_factors(answered, total):
    text = f"Name,Length,No. of mbrs,No. of bars in each,{total}|A,1500,3,4,12|B,1400,2,5,10"
    questions, plan = answered(PLAN, o=text)
    assert not questions and pieces(plan) == {"A": 12, "B": 10}


@pytest.mark.parametrize(
    ("flags", "header"),
    [("", "Qty,Members"), ("--column 'demand=Số lượng'", "Số lượng,Số bộ")],
)
def test_the_question_on_a_multiplier_lists_the_flags_that_apply_it(answered, flags, header):
    text = f"Name,Length,{header}|A,1500,6,2|B,1400,5,2"
    assert pieces(answered(f"{PLAN} {flags}", o=text)[1]) == {"A": 12, "B": 10}


def test_a_note_names_the_factors(run):
    code, _, err = run(f"{BOTH} --dry-run", o="Name,Length,Members,Bars|A,1500,3,4|Total,,3,")
    assert code == 0 and "the demand is 'Members' × 'Bars'" in err


@pytest.mark.parametrize("cell", ["", "1.5", "-2", "some"])
def test_each_factor_must_be_a_count(run, cell):
    code, _, err = run(BOTH, o=f"Name,Length,Members,Bars|A,1500,3,4|B,1400,2,{cell}")
    assert code == 2 and "row 3, column D ('Bars')" in err and err.count("o.csv") == 1


def test_the_members_may_be_merged_over_their_bars(answered):
    book = openpyxl.Workbook()
    for row in (["Name", "Length", "Members", "Bars"], ["A", 1500, 2, 6], ["B", 1400, None, 5]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save("o.xlsx")
    assert pieces(answered(BOTH.replace("csv", "xlsx"))[1]) == {"A": 12, "B": 10}
