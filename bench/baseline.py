"""The goals and recorded values of the benchmarks' figures, which `baseline.toml` holds.

The file has a table for each figure:

| key | meaning |
| --- | --- |
| `better` | "higher" or "lower" |
| `goal` | the target. Missing it is printed, and is no failure. |
| `recorded` | the value of an earlier run. Without one, the figure is only printed. |
| `factor` | a figure that is worse than `recorded` by more than this factor is a clear loss |
| `slack` | in place of `factor`, the difference that is allowed, for counts and small values |

A figure that a run measures several times, such as once for each seed, is recorded at its worst.
"""

import sys
from pathlib import Path

import tomli_w

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PATH = Path(__file__).with_name("baseline.toml")
# Ratios of times fall by up to a third from run to run.
DEFAULT_FACTOR = 1.5


class Baseline:
    """Compares the figures of one run with a file of goals and recorded values."""

    def __init__(self, path: Path = PATH) -> None:
        self.path = path
        self.entries = tomllib.loads(path.read_text())
        self.worst: dict[str, float] = {}

    def measure(self, key: str, value: float) -> str:
        """Note a figure of this run, and return it in a line with its goal and recorded value."""
        entry = self.entries[key]
        if key not in self.worst or not self._as_good(key, value, self.worst[key]):
            self.worst[key] = value
        goal, recorded = "no goal", "not recorded"
        if "goal" in entry:
            verdict = "met" if self._as_good(key, value, entry["goal"]) else "missed"
            goal = f"goal {_rounded(entry['goal']):,}, {verdict}"
        if "recorded" in entry:
            recorded = f"recorded {_rounded(entry['recorded']):,}"
        return f"{key}: {_rounded(value):,} ({goal}; {recorded})"

    def is_clear_loss(self, key: str, value: float) -> bool:
        """Return whether a value is worse than the recorded one by more than the noise."""
        entry = self.entries[key]
        if "recorded" not in entry:
            return False
        recorded, sign = entry["recorded"], self._sign(key)
        if "slack" in entry:
            return not self._as_good(key, value, recorded - sign * entry["slack"])
        return not self._as_good(key, value, recorded / entry.get("factor", DEFAULT_FACTOR) ** sign)

    def record(self) -> None:
        """Write this run's figures to the file as their recorded values."""
        for key, value in self.worst.items():
            self.entries[key]["recorded"] = _rounded(value)
        self.path.write_text(tomli_w.dumps(self.entries))

    def _sign(self, key: str) -> int:
        return {"higher": 1, "lower": -1}[self.entries[key]["better"]]

    def _as_good(self, key: str, value: float, other: float) -> bool:
        return self._sign(key) * (value - other) >= 0


def _rounded(value: float) -> float:
    """Return a whole number, or a smaller one to four significant digits."""
    return round(value) if abs(value) >= 1000 or value == round(value) else float(f"{value:.4g}")
