import json
import subprocess
import sys

import pytest

# Ctrl-C arrives just as the named module begins to load.
PROGRAM = """
import runpy, signal, sys

class Interrupter:
    def find_spec(self, name, path, target=None):
        if name == module:
            signal.raise_signal(signal.SIGINT)

module = sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupter())
runpy.run_module("ckp", run_name="__main__")
"""


@pytest.mark.parametrize("module", ["argparse", "numpy", "ckp.cli.demo"])
def test_ctrl_c_while_the_libraries_load_prints_no_traceback(module):
    command = [sys.executable, "-c", PROGRAM, module, "demo", "--json"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (130, "ckp: interrupted\n")
    assert json.loads(run.stdout)["error"] == "interrupted"


def test_check_stays_a_function_when_its_module_is_imported_first():
    program = "import ckp.check, ckp; from ckp import check; print(callable(ckp.check), check)"
    assert subprocess.check_output([sys.executable, "-c", program]).startswith(b"True <function")
