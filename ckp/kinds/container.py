"""One container of boxes."""

from collections.abc import Mapping
from typing import Any

from ckp.boxes import Instance, Solution
from ckp.check.boxes import solution_faults
from ckp.check.faults import CheckResult
from ckp.kinds.kind import ProblemKind, SolvedProblem, Worded
from ckp.pricing import solve
from ckp.report.boxes.solution import solution_html


class ContainerKind(ProblemKind[Instance, Solution]):
    name, command, result_name, model = "container", "solve", "solution", Instance
    geometry, description = Instance.geometry, "one container, with no stock"

    def claims(self, document: Mapping[str, Any]) -> bool:
        return "length" in document and "stock" not in document

    def solve(self, problem: Instance, **options: Any) -> SolvedProblem[Instance, Solution]:
        return SolvedProblem(problem, solve(problem, **options))

    def check(self, problem: Instance, answer: Any) -> CheckResult:
        return CheckResult(solution_faults(problem, answer))

    def html(self, outcome: SolvedProblem[Instance, Solution], worded: Worded = str) -> str:
        return solution_html(outcome.result, "Load")


KIND = ContainerKind()
