"""Builds the Cython kernels.

CKP_BUILD=sanitize adds bounds checks, AddressSanitizer and UBSan. CKP_BUILD=quick leaves out
the optimisation, for checks of the packaging.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

BUILD = os.environ.get("CKP_BUILD") or "release"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
FLAGS = {
    "release": ["-O3", "-g0"],
    "quick": ["-O0", "-g0"],
    # With any optimisation, GCC drops the check of a pointer that a method's call has freed.
    "sanitize": ["-O0", "-g1", "-fno-wrapv", *SANITIZERS],
}[BUILD]
CHECKED = BUILD == "sanitize"
# Cython's support code, which would otherwise be compiled again into every kernel. It also
# enters sys.modules under the last part of its name, which must not be one that a user might take.
SHARED = "ckp.kernels._ckp_cython"
# A process pool on Windows takes no more than 61.
JOBS = min(os.cpu_count() or 1, 16)


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        self.parallel = self.parallel or JOBS
        if self.compiler.compiler_type != "msvc":
            for extension in self.extensions:
                # Fused multiply-adds would round differently from one processor to the next.
                extension.extra_compile_args += [*FLAGS, "-ffp-contract=off"]
                extension.extra_link_args += SANITIZERS if CHECKED else []
        super().build_extensions()


def extensions() -> list[Extension]:
    kernels = [
        Extension(
            ".".join(path.with_suffix("").parts),
            [path.as_posix()],
            include_dirs=["ckp/kernels/support"],
            depends=[header.as_posix() for header in Path("ckp").rglob("*.h")],
        )
        for path in sorted(Path("ckp").rglob("*.pyx"))
    ]
    directives = {
        "language_level": 3,
        "boundscheck": CHECKED,
        "initializedcheck": CHECKED,
        "wraparound": False,
        "cdivision": True,
        "auto_pickle": False,
        "show_performance_hints": not CHECKED,
    }
    return cythonize(
        [Extension(SHARED, []), *kernels],
        compiler_directives=directives,
        shared_utility_qualified_name=SHARED,
        build_dir="build/cython",
        nthreads=JOBS,
    )


if __name__ == "__main__":  # the processes of `cythonize` may import this file
    setup(ext_modules=extensions(), cmdclass={"build_ext": BuildKernels})
