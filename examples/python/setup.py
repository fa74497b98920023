"""Builds the extension modules with CMake, and packs the library's sources into a source archive."""
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pybind11
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
LIBRARY = HERE / "library" if (HERE / "library").exists() else HERE.parents[1]
PARTS_OF_LIBRARY = ["CMakeLists.txt", "LICENSE", "include", "examples/driver"]
MOST_COMPILERS = 4  # each needs up to 2 GB


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        modules = Path(self.get_ext_fullpath("particlize._cpu")).resolve().parent
        for stale in modules.glob("_core_*"):
            stale.unlink()
        subprocess.run(["cmake", "-S", HERE, "-B", self.build_temp, f"-DPARTICLIZE_LIBRARY={LIBRARY}",
                        f"-DCMAKE_LIBRARY_OUTPUT_DIRECTORY={modules}", f"-DPython_EXECUTABLE={sys.executable}",
                        f"-Dpybind11_DIR={pybind11.get_cmake_dir()}", *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(min(os.cpu_count() or 1, MOST_COMPILERS)))
        subprocess.run(["cmake", "--build", self.build_temp, "--parallel", jobs], check=True)


class PackWithLibrary(sdist):  # type: ignore[misc]
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        for part in PARTS_OF_LIBRARY:
            source, target = LIBRARY / part, Path(base_dir, "library", part)
            target.parent.mkdir(parents=True, exist_ok=True)
            if source.is_dir():
                shutil.copytree(source, target)
            else:
                shutil.copy(source, target)


version, = re.findall(r'version = "([\d.]+)"', (LIBRARY / "include/particlize/core/config.hpp").read_text())
setup(version=version, license="MIT", ext_modules=[Extension("particlize._cpu", [])],
      cmdclass={"build_ext": BuildWithCMake, "sdist": PackWithLibrary})
