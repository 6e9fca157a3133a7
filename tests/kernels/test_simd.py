import os
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
HEADERS = HERE.parents[1] / "ckp" / "kernels" / "support"
COMPILER = shlex.split(os.environ.get("CC", "cc"))
# What runs the compiler's programs, if they are for another processor.
EMULATOR = shlex.split(os.environ.get("CKP_EMULATOR", ""))


@pytest.mark.skipif(
    os.name != "posix" or not shutil.which(COMPILER[0]) or not (HEADERS / "simd.h").exists(),
    reason="needs the sources and a C compiler",
)
def test_the_vector_loops_give_the_same_bits_at_any_length_and_overlap(tmp_path):
    program = tmp_path / "same_bits"
    flags = ["-O3", "-ffp-contract=off", f"-I{HEADERS}", "-o", program]
    subprocess.run([*COMPILER, *flags, HERE / "same_bits.c"], check=True)
    differences = subprocess.check_output([*EMULATOR, program], text=True).strip()
    if differences == "none":
        pytest.skip("this processor has no vector loops")
    assert differences == "0"
