"""A further kind of problem is one object, and one entry in the table."""

import json
import sys
from pathlib import Path
from types import SimpleNamespace

import ckp
from ckp.check.faults import CheckResult
from ckp.cli import main
from ckp.kinds.kind import ProblemKind, SolvedProblem


class Shelf(SimpleNamespace):
    @classmethod
    def from_dict(cls, document):
        return cls(**document)


class Filled(SimpleNamespace):
    interrupted = False

    def to_dict(self):
        return vars(self)


class ShelfKind(ProblemKind):
    name, command, result_name, model, description = "shelf", "solve", "filling", Shelf, "a shelf"

    def claims(self, document):
        return "slots" in document

    def solve(self, problem, **options):
        return SolvedProblem(problem, Filled(books=problem.slots))

    def check(self, problem, answer):
        return CheckResult(["too many books"] * (answer["books"] > problem.slots))

    def html(self, outcome, worded=str):
        return f"<p>{outcome.result.books} books"


def test_a_new_kind_is_read_solved_checked_and_shown(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "ckp.kinds.shelf", SimpleNamespace(KIND=ShelfKind()))
    monkeypatch.setattr("ckp.kinds._TABLE", (*sys.modules["ckp.kinds"]._TABLE, "shelf"))
    monkeypatch.chdir(tmp_path)
    Path("shelf.json").write_text('{"slots": 3}')
    assert ckp.check(ckp.read("shelf.json"), {"books": 4}) == ["too many books"]

    assert main(["solve", "shelf.json", "--json", "--report", "shelf.html"]) == 0
    Path("filled.json").write_text(printed := capsys.readouterr().out)
    assert (json.loads(printed), Path("shelf.html").read_text()) == ({"books": 3}, "<p>3 books")

    assert main(["check", "shelf.json", "filled.json"]) == 0
    assert main(["plan", "shelf.json"]) == 2
    out, err = capsys.readouterr()
    assert out == "The filling is valid.\n" and "this is a shelf. Use: ckp solve" in err
