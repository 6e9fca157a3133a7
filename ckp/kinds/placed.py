"""What one sheet and one container have in common."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from ckp.check.faults import CheckResult
from ckp.kinds.kind import ProblemKind, SolvedProblem, Worded
from ckp.pricing import solve


class PlacedKind(ProblemKind[Any, Any]):
    """The kind of the `model`, whose geometry has a checker and a report of its name."""

    command, result_name = "solve", "solution"

    def __init__(self, name: str, model: Any, title: str) -> None:
        self.name, self.model, self.geometry, self._title = name, model, model.geometry, title
        self.description = f"one {name}, with no stock"

    def claims(self, document: Mapping[str, Any]) -> bool:
        return "length" in document and "stock" not in document

    def solve(self, problem: Any, **options: Any) -> SolvedProblem[Any, Any]:
        return SolvedProblem(problem, solve(problem, **options))

    def check(self, problem: Any, answer: Any) -> CheckResult:
        checker = import_module(f"ckp.check.{self.geometry}")
        return CheckResult(checker.solution_faults(problem, answer))

    def html(self, outcome: SolvedProblem[Any, Any], worded: Worded = str) -> str:
        report = import_module(f"ckp.report.{self.geometry}.solution")
        return str(report.solution_html(outcome.result, self._title))
