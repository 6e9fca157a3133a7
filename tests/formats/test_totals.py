"""Totals and headings among the rows of a table, in any language and on either side."""

import pytest

PLAN = "plan o.csv --stock-width 6000"
HEAD = "Name,Length,Qty"
ONE, TWO = "A,1400,4|B,900,6", "C,2100,2|D,800,5"
COILS = "Coil,Width,Weight|K1,1212,12000|K2,1250,12000"


@pytest.fixture
def read(answered):
    """The widths of the first table's rows once each question has its first answer, and those."""

    def read(command, **files):
        questions, said = answered(f"{command} --dry-run", **files)
        assert "add to the command" not in questions
        table = said["tables"][0]
        assert table["rows"] == len(table["first_rows"])
        return [row["width"] for row in table["first_rows"]], questions

    return read


@pytest.mark.parametrize(
    "rows",
    [
        f"{ONE}|Välisumma,2300,10|{TWO}|Välisumma,2900,7|Kaikki yhteensä,5200,17",
        f"{ONE}|Välisumma,11000,10|{TWO}|Välisumma,8200,7",
        f"{ONE}|Välisumma,,10|{TWO}|Välisumma,,7",
        f"{ONE}|Välisumma,11000,|{TWO}|Välisumma,8200,",
        f"{ONE}|,Välisumma,10|{TWO}|,Välisumma,7",
        f"{ONE}|,2300,10|{TWO}|,2900,7",
        f"{ONE}|{TWO}|Yhteensä,,17",
        f"A,1400,4|Razem,1400,4|B,900,6|{TWO}|Razem,3800,13",
        f"Subtotal,2300,10|{ONE}|Subtotal,2900,7|{TWO}",
        f"Total,5200,17|{ONE}|{TWO}",
        f"Összesen,,17|Részösszeg,,10|{ONE}|Részösszeg,,7|{TWO}",
        f"Ryhmä,2300,10|{ONE}|Ryhmä,2900,7|{TWO}|Yhteensä,5200,17",
        f"Ryhmä,,10|{ONE}|Ryhmä,,7|{TWO}|Total,,17",
    ],
)
def test_rows_that_all_add_up_are_never_planned(read, rows):
    assert read(PLAN, o=f"{HEAD}|{rows}")[0] == [1400, 900, 2100, 800]


@pytest.mark.parametrize(
    "rows",
    [
        "Tube mill,DC01,,6500|A,DC01,200,4000|B,DC01,200,2500|Press,DC01,,4000|{}",
        "A,DC01,200,4000|B,DC01,200,2500|Iš viso,,200,6500|{}|Iš viso,,310,4000",
    ],
)
def test_so_are_those_of_a_plant(read, rows):
    orders = "Order,Grade,Width,Weight|" + rows.format("C,DC01,310,3000|D,DC01,310,1000")
    assert read("slit o.csv c.csv", o=orders, c=COILS)[0] == [200, 200, 310, 310]


@pytest.mark.parametrize(
    "rows",
    [
        f"Tammi,,10|{ONE}|Mänty,,7|{TWO}",
        f"Tammi 45,2300,10|{ONE}|Mänty 45,2900,7|{TWO}",
        f"{ONE}|Tammi yhteensä,,10|{TWO}|Mänty yhteensä,,7",
    ],
)
def test_subtotals_that_may_name_materials_are_asked_about(read, rows):
    widths, questions = read(PLAN, o=f"{HEAD}|{rows}")
    assert len(widths) == 4 and all(each in questions for each in ("'Tammi", "'Mänty", "material"))


@pytest.mark.parametrize(
    "rows", [f"{ONE}|Ovi,2300,10|{TWO}", f"{TWO}|Ovi,11000,10|{ONE}"], ids=["below", "above"]
)
def test_one_row_that_adds_up_is_asked_about(read, rows):
    widths, questions = read(PLAN, o=f"{HEAD}|{rows}")
    assert len(widths) == 4 and "row 4: 'Ovi' may be totals" in questions
    assert len(read(f"{PLAN} --total-rows keep")[0]) == 5
    assert read(f"{PLAN} --where Name!=Ovi", o=f"{HEAD}|{rows}")[1] == ""


@pytest.mark.parametrize(
    "rows",
    [
        "Top,600,1|Base,600,1|Side,600,2|Rail,400,2|Side,400,2",
        "A,600,2|Leg,600,2|B,400,3|Leg,400,3",
        "A,600,1|B,500,1|C,400,2|D,300,4",
    ],
)
def test_counts_that_add_up_by_chance_are_planned(read, rows):
    widths, questions = read(PLAN, o=f"{HEAD}|{rows}")
    assert len(widths) == rows.count("|") + 1 and not questions


@pytest.mark.parametrize("rows", [f"Door,,|{ONE}|Window,,|{TWO}", f"{ONE}|Ovi,,10|{TWO}"])
def test_a_heading_or_one_total_with_no_length_is_asked_about(answered, rows):
    questions, plan = answered(PLAN, o=f"{HEAD}|{rows}")
    assert "-rows skip" in questions
    assert {name for each in plan["patterns"] for name in each["free_items"]} == set("ABCD")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"Tube 40x40,,|{ONE}|Angle 30x30,,|{TWO}", "names a material"),
        (f"Door,,|{ONE}|E,,3|{TWO}", "the cell is empty"),
    ],
)
def test_no_line_is_offered_that_would_lose_a_material_or_a_part(run, rows, message):
    code, _, err = run(PLAN, o=f"{HEAD}|{rows}")
    assert code == 2 and message in err and "add to the command" not in err


@pytest.mark.parametrize(
    ("rows", "asked"),
    [
        (f"Door,,|{ONE}|Window,,|{TWO}", True),
        (f"Door 900x2100,,|{ONE}|Window 1200x900,,|{TWO}", True),
        (f"{ONE}|Ovi,,10|{TWO}", True),
    ],
)
def test_a_part_column_may_hold_headings_and_totals(read, rows, asked):
    widths, questions = read(PLAN, o=f"Part,Length,Qty|{rows}")
    assert widths == [1400, 900, 2100, 800] and bool(questions) == asked


def test_so_may_a_column_of_due_dates(read):
    orders = "Order,Width,Weight,Due|,,,2027-01-11|A,200,3900,|B,400,7800,|,,11700,2027-01-12"
    assert read("slit o.csv c.csv", o=orders, c=COILS)[0] == [200, 400]
