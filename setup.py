"""Builds the Cython kernels. CKP_SANITIZE=1 adds bounds checks, AddressSanitizer and UBSan."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SANITIZE = os.environ.get("CKP_SANITIZE") == "1"


class BuildKernels(build_ext):
    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        if self.compiler.compiler_type != "msvc":
            # Fused multiply-adds would round differently from one processor to the next.
            flags = ["-O3", "-g0", "-ffp-contract=off"]
            link = []
            if SANITIZE:
                link = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
                flags += ["-O1", "-g", "-fno-wrapv", *link]
            for extension in self.extensions:
                extension.extra_compile_args += flags
                extension.extra_link_args += link
        super().build_extensions()


kernels = [
    Extension(
        ".".join(path.with_suffix("").parts),
        [path.as_posix()],
        include_dirs=["ckp/kernels"],
        depends=[header.as_posix() for header in Path("ckp/kernels").glob("*.h")],
    )
    for path in sorted(Path("ckp").rglob("*.pyx"))
]
directives = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "show_performance_hints": not SANITIZE,
}
setup(
    ext_modules=cythonize(kernels, compiler_directives=directives, build_dir="build/cython"),
    cmdclass={"build_ext": BuildKernels},
)
