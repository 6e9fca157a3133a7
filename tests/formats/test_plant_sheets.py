import random
from dataclasses import replace
from functools import partial

import openpyxl
import pytest

import ckp
from ckp.formats.plant import records
from ckp.formats.plant.inputs import gather, plant_tables
from ckp.formats.tables.options import ReadOptions, read_options
from ckp.formats.tables.reading import read_asking
from ckp.report.flags import asking_in_flags
from ckp.steel import Order
from tests.formats.workbooks import save_workbook
from tests.steel.cases import COIL, COILS_CSV, FREE, ORDERS_CSV, ROLLED

PORTUGUESE = (
    "Pedidos de março;;;;;\r\n\r\nNome;Cliente;Largura (mm);Espessura;Aço;Peso (kg)\r\n"
    "A;Ações, Ltda;148;1,5;SAE 1008;8.880\r\n;;;;;\r\nB;;144;2;SAE 1008;2.880,00\r\n"
    "Total;;;;;11.760\r\n"
)
HEADER = "name,width,thickness,grade,kg"


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return path

    return save


def read_orders(path, **options):
    def read(reading):
        return records.orders_of(plant_tables(path, [], reading)[0], reading)

    with asking_in_flags():
        return read_asking(read, read_options(options))[0]


def read_coils(path):
    return read_asking(lambda r: records.coils_of(plant_tables([], path, r)[1]), ReadOptions())[0]


def read_both(path):
    with asking_in_flags():
        return read_asking(partial(gather, path, None), ReadOptions())[0][:2]


def cells(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_a_portuguese_export_reads_as_the_clean_table(saved, encoding, delimiter):
    path = saved(PORTUGUESE.replace(";", delimiter), encoding)
    assert read_orders(path) == [ROLLED, FREE]


@pytest.mark.parametrize(
    "text",
    [
        ORDERS_CSV.replace("\n", "\r"),
        ORDERS_CSV.replace("\nA", "\n,-,-,,-\nA"),
        "sep=;\n" + ORDERS_CSV.replace(",", ";"),
        ORDERS_CSV.replace(",", " , "),
        ORDERS_CSV.replace("8880", '"8,880"').replace("148", '="148"'),
        ORDERS_CSV.replace("8880", "8\u00a0880 kg").replace("2880", "2.88 t"),
        ORDERS_CSV.replace("\nB", f"\n{HEADER}\nB"),
        ORDERS_CSV + ",,,,11760\nPrinted on Monday\n",
        ORDERS_CSV + "Order total,,,,11760\nPrinted on,18/12/2026\nNote: urgent, call first\n",
        ORDERS_CSV + ",,,SAE 1008 Total,11760\n",
        ORDERS_CSV.replace("\nB", "\n,,,,8880\nB") + ",,,,2880\n,,,,11760\n",
        ORDERS_CSV.replace(HEADER, "name,Slit Width,Target thickness (mm),Material Grade,kg"),
        ORDERS_CSV.replace(HEADER, "Nome,Largura final,Espessura final,Qualidade do aço,Peso"),
        ORDERS_CSV.replace("kg", "Weight (metric tons)").replace("880", ".88"),
        ORDERS_CSV + "TOTAL,292,3.5,-,11760\n",
        ORDERS_CSV.replace(HEADER, "NAME,Strip Width [mm],thickness_mm,Steel,Required Weight (kg)"),
        ORDERS_CSV.replace(HEADER, "Order No.,StripWidth,Thickness in mm,Grade,Quantidade (kg)"),
        "Name,Width (cm),Thickness,Grade,Weight (t)\n"
        "A,14.8,1.5,SAE 1008,8.880\nB,14.4,2,SAE 1008,2.880\n",
        "Name,Width,Thickness,Grade,Weight\n,m,mm,,t\n"
        "A,0.148,1.5,SAE 1008,8.88\nB,0.144,2,SAE 1008,2.88\n",
    ],
)
def test_other_spellings_read_as_the_clean_table(saved, text):
    assert read_orders(saved(text)) == [ROLLED, FREE]


def test_inches_pounds_tolerances_and_row_numbers(saved):
    text = "Width (in),Weight (lb),Strips,Tolerance -,Tolerance + (%)\n5.75,1000,,-5%,0.5\n2,,3,,\n"
    assert read_orders(saved(text)) == [
        Order("2", width=146.05, kg=453.59237, under=5, over=0.5),
        Order("3", width=50.8, strips=3),
    ]


def test_coils_have_a_count_and_a_cost(saved):
    text = "Nome;Largura;Espessura;Aço;Peso;Quantidade;Preço (R$/t)\nC;1212;2;SAE 1008;12120;3;"
    coils = read_coils(saved(text + "R$ 4.350,00"))
    assert coils == [replace(COIL, count=3, cost_per_kg=4.35)]


@pytest.mark.parametrize(
    "header",
    ["Qty (coils)", "Qty on hand", "Qtde. Bobinas", "Quantidade em estoque", "Nº de bobinas"],
)
def test_a_count_is_found_under_its_usual_headers(saved, header):
    text = f"width,kg,{header},Unit cost (US$/t)\n1200,9000,3,850\n"
    (coil,) = read_coils(saved(text))
    assert (coil.count, coil.cost_per_kg) == (3, 0.85)


def test_a_dash_is_not_a_coil_in_stock(saved):
    with pytest.raises(ckp.InputError, match=r"row 2, column C .* may mean 0"):
        read_coils(saved("width,kg,count\n1200,9000, -  \n"))


@pytest.mark.parametrize("header", ["Tolerance (%)", "Tolerance ±%", "Tol. +/- (%)"])
def test_one_tolerance_holds_either_way(saved, header):
    orders = read_orders(saved(f"width,kg,{header},over\n100,900,5,\n100,900,5,8\n"))
    assert [(order.under, order.over) for order in orders] == [(5, 5), (5, 8)]


def test_a_tolerance_on_a_size_is_another_column(saved):
    (order,) = read_orders(saved("width,kg,Width tol,Tolerance (mm)\n100,900,2,2\n"))
    assert (order.under, order.over) == (0, 10)


def test_a_column_that_stands_in_for_names_may_repeat(saved):
    orders = read_orders(saved("Order,width,kg\n7,100,900\n7,120,900\n8,90,900\n"))
    assert [order.name for order in orders] == ["7 (row 2)", "7 (row 3)", "8"]


def test_a_bare_quantity_is_asked_about_and_a_number_of_pieces_is_not(saved):
    with pytest.raises(ckp.InputError, match=r"'Quantidade'.* strips, a weight or a length"):
        read_orders(saved("Largura;Quantidade\n100;8880\n"))
    assert read_orders(saved("Largura;Peças\n100;8\n"))[0].strips == 8


def test_swapped_tables_are_pointed_out(saved):
    plan = ckp.slit(saved(COILS_CSV), [replace(COIL, width=148)])
    assert "Give the orders first" in plan.notes[0]


def test_an_order_with_total_in_its_name_is_not_dropped(saved):
    text = "name,width,kg\nA,100,900\nTubos Total,100,500\n"
    assert len(read_orders(saved(text))) == 2
    with pytest.raises(ckp.InputError, match="'1OO' is not a number"):
        read_orders(saved(text.replace("100,500", "1OO,500")))


def test_an_order_may_be_named_total(saved):
    with pytest.raises(ckp.InputError, match="row 3: 'Total' may be totals"):
        read_orders(path := saved(ORDERS_CSV.replace("B", "Total")))
    orders = read_orders(path, total_rows="keep")
    assert [order.name for order in orders] == ["A", "Total"]


@pytest.mark.parametrize("text", ["width;kg\n148;12.500\n", "width,thickness,kg\n148,1.5,12.500\n"])
def test_an_ambiguous_number_names_the_flag_that_settles_it(saved, text):
    with pytest.raises(ckp.InputError, match=r"row 2, column .*'12.500' is ambiguous.*--decimal"):
        read_orders(saved(text))
    assert read_orders(saved(text), decimal="point")[0].kg == 12.5
    assert read_orders(saved(text), decimal="comma")[0].kg == 12500


def test_what_is_assumed_or_skipped_is_noted(saved):
    notes = ckp.slit(saved(PORTUGUESE, "cp1252"), [COIL], dry_run=True).notes
    for note, words in zip(notes, ["Windows-1252", "row 7", "'Cliente'"], strict=True):
        assert words in note


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("148", "wide", r"table.csv, row 2, column B \('width'\): 'wide' is not a number"),
        ("144", "-144", r"row 3, column B \('width'\): width .* must be at least 1"),
        ("144", "", "row 3, column B .* the cell is empty"),
        ("8880", "", "row 2, column E .* Give kg or strips"),
        ("8880", "1e999", "row 2, column E .* must be at most"),
        ("8880", "8880 mm", "row 2, column E .* unit"),
        ("1.5", "1,5", "row 2, column F: this cell has no header"),
        ("B,", "A,", "row 3, column A .* already in row 2"),
        ("A,", '"A,', "row 2: cannot split the row"),
        ("kg", "price", "row 1: the orders have no 'kg' or 'strips' column"),
        ("kg", "Weight (stone)", "'stone' is not a unit of this column. Give --column 'kg .kg.="),
        ("kg", "Weight (big tons)", "'big tons' is not a unit of this column"),
        ("thickness", "Wall thickness", "column C .* --column 'thickness=Wall thickness'"),
        ("grade", "Customer grade", "column D .* --column 'grade=Customer grade'"),
        ("kg\nA,148,1.5,SAE 1008,8880", "kg,over\nA,148,1.5,x,1,-", "may mean 0 or the default"),
        ("grade,kg", "kg,Weight", "both give the kg"),
        ("thickness", "thicknes", "column C .* --column thickness=thicknes"),
        ("kg\nA,148,1.5,SAE 1008,8880", "kg,over\nA,148,1.5,x,1,0.1", "may mean 0.1% or 10%"),
        (ORDERS_CSV, "8880,148\n", "found no header row"),
        (ORDERS_CSV, HEADER, "there are no orders below the header"),
        (ORDERS_CSV, " \n", "the file is empty"),
    ],
)
def test_errors_name_the_place_and_the_cause(saved, old, new, message):
    with pytest.raises(ckp.InputError, match=message):
        read_orders(saved(ORDERS_CSV.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("width,kg,cost\n1200,9000,4\n1100,9000,\n", "row 3, column C .* empty"),
        ("width,kg,Cost per coil\n1200,9000,40000\n", "not per coil"),
    ],
)
def test_doubtful_costs_are_refused(saved, text, message):
    with pytest.raises(ckp.InputError, match=message):
        read_coils(saved(text))


def test_one_workbook_holds_both_sheets_in_any_order(tmp_path):
    path = save_workbook(
        tmp_path / "plant.xlsx",
        Notes=[["hello"]],
        Bobinas=cells(COILS_CSV),
        Sheet3=[["March"], [], *cells(ORDERS_CSV)],
    )
    assert read_both(path) == ([ROLLED, FREE], [COIL])
    assert ckp.slit(path, path).coils_used == 1


def test_unnamed_sheets_are_told_apart_only_by_a_count(tmp_path):
    orders, coils = cells(ORDERS_CSV), cells(COILS_CSV)
    with pytest.raises(ckp.InputError, match=r"--sheet coils\.S2"):
        read_both(save_workbook(tmp_path / "a.xlsx", S1=orders, S2=coils))
    coils[0].append("Count")
    path = save_workbook(tmp_path / "b.xlsx", S1=orders, S2=coils)
    assert read_both(path) == ([ROLLED, FREE], [COIL])


def test_a_percentage_cell_is_read_as_it_is_displayed(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx", S=[["width", "kg", "over"], [100, 500, 0.07]])
    book = openpyxl.load_workbook(path)
    book["S"]["C2"].number_format = "0%"
    book.save(path)
    assert read_orders(path)[0].over == 7


def test_damaged_text_is_read_or_refused(tmp_path):
    rng, path = random.Random(1), tmp_path / "fuzz.csv"
    pieces = [*'\0\n\r\t",;.%-(e9', "1e400", "sep=", "Total", "²", "\ufeff", "9" * 400, "(kg)"]
    outcomes = set()
    for _ in range(1000):
        data = bytearray(
            rng.choice([ORDERS_CSV, PORTUGUESE]).encode(rng.choice(["utf-8", "utf-16"]))
        )
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data))
            new = rng.choice([rng.choice(pieces).encode(), rng.randbytes(1), b""])
            data[at : at + rng.randint(0, 3)] = new
        path.write_bytes(data)
        try:
            outcomes.add(bool(read_orders(path)))
        except ckp.InputError as error:
            assert str(error).startswith(str(path))
            outcomes.add(False)
    assert outcomes == {True, False}
