from pathlib import Path

import pytest

from ckp.formats.files import decode

OAK = "Дуб"


def decoded(names, encoding):
    text = "Name;Length;Qty\n" + "".join(f"{name};900;2\n" for name in names.split(","))
    return decode(text.encode(encoding), "list.csv")[0], text


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Стойка,Полка,Ригель 40\u044540", "cp1251"),
        ("Стойка,Полка,Ригель", "cp866"),
        ("Ράφι,Πόδι,Δοκός", "cp1253"),
        ("Příčka,Žebřík,Šířka", "cp1250"),
        ("Słupek,Półka,Poręcz", "cp1250"),
        ("Tető,Gyűrű,Bükk,Lépcső", "cp1250"),
        ("Kap\u0131,Eşik,Kiriş,Ağaç", "cp1254"),
        ("土台,柱,ヒノキ,すぎ", "cp932"),
        ("기둥,소나무,코일,문틀", "cp949"),
        ("立柱,横梁,松木,门框,底板", "gbk"),
        ("立柱,橫樑,松木,門框,底板", "big5"),
        ("Müller,Ação,Søren,Crème,Ø12,m²,Nº 3,45°,40×40,½,d\u2019été,€5", "cp1252"),
        ("É", "cp1252"),
    ],
)
def test_a_code_page_is_found(names, encoding):
    text, written = decoded(names, encoding)
    assert text == written


def test_a_note_names_the_code_page_and_a_flag_overrides_it(run):
    Path("o.csv").write_bytes(f"Name;Length;Qty\n{OAK};900;2\n".encode("cp1251"))
    assert "give --encoding" in run("plan o.csv --dry-run")[2]
    assert OAK in run("plan o.csv --dry-run --encoding cp1251")[1]


def test_a_byte_order_mark_outweighs_the_flag(run):
    Path("o.csv").write_bytes(f"Name;Length;Qty\n{OAK};900;2\n".encode("utf-8-sig"))
    assert OAK in run("plan o.csv --dry-run --encoding cp852")[1]
