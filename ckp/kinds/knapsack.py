"""One knapsack of widths."""

from collections.abc import Mapping
from typing import Any

from ckp.check.faults import CheckResult
from ckp.check.widths import solution_faults
from ckp.kinds.kind import ProblemKind, SolvedProblem, Worded
from ckp.model import Instance
from ckp.pricing import solve
from ckp.report.widths.solution import solution_html
from ckp.solution import Solution


class KnapsackKind(ProblemKind[Instance, Solution]):
    name, command, result_name, model = "knapsack", "solve", "solution", Instance
    description = "one knapsack, with no stock"

    def claims(self, document: Mapping[str, Any]) -> bool:
        return "capacity" in document

    def solve(self, problem: Instance, **options: Any) -> SolvedProblem[Instance, Solution]:
        return SolvedProblem(problem, solve(problem, **options))

    def check(self, problem: Instance, answer: Any) -> CheckResult:
        return CheckResult(solution_faults(problem, answer))

    def html(self, outcome: SolvedProblem[Instance, Solution], worded: Worded = str) -> str:
        return solution_html(outcome.result, "Cutting pattern")


KIND = KnapsackKind()
