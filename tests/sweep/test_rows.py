import numpy as np

from ckp.sweep.answers import Answers
from ckp.sweep.rows import result_rows
from ckp.sweep.settings import SweepSettings


def test_numbers_are_written_as_python_writes_them():
    (chunk,) = SweepSettings.checked("A", 200, 0, ["z-best", "exact"], 2, 5).chunks(0)
    rng, answers = np.random.default_rng(0), Answers.blank(200, 2)
    for digits in (1, 7, 15, 19):
        numbers = rng.random((3, 200, 2)) * 10.0 ** rng.integers(0, digits, (3, 200, 2))
        answers.values[:], answers.bounds[:] = np.floor(numbers[:2]) / 1e6
        answers.seconds[:], answers.optimal[:] = np.floor(numbers[2] % 1e12) / 1e8, numbers[0] < 9
        assert result_rows(chunk, answers).decode().splitlines() == [
            f"A,{i},{method},{answers.values[i, m]:.6f},{answers.bounds[i, m]:.6f},"
            f"{answers.optimal[i, m]},{answers.seconds[i, m]:.8f}"
            for i in range(200)
            for m, method in enumerate(["z-best", "exact"])
        ]
