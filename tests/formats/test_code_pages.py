import pytest

from ckp.formats.questions import Question
from ckp.formats.sheets.decoding import decode


def decoded(names, encoding):
    text = "Name;Length;Qty\n" + "".join(f"{name};900;2\n" for name in names.split(","))
    return decode(text.encode(encoding), "list.csv", None, lambda note: None), text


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
def test_a_safe_guess_is_taken(names, encoding):
    text, written = decoded(names, encoding)
    assert text == written


def test_an_unsafe_one_is_asked_about_with_each_reading():
    with pytest.raises(Question, match=r"'Дуб' in Windows-1251.* --encoding"):
        decoded("Дуб", "cp1251")
