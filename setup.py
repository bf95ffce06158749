"""Has CMake lay out the Python package, and packs that. CMAKE_ARGS may hold further options for CMake."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp).resolve()
        options = [
            "-DCMAKE_BUILD_TYPE=Release",
            "-DCMAKE_UNITY_BUILD=ON",
            "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0",
            "-DHODO_PYTHON=ON",
            "-DHODO_BUILD_TESTS=OFF",
            "-DHODO_INSTALL=OFF",
            f"-DPython_EXECUTABLE={sys.executable}",
            # pybind11 may be among the Python packages, or with the system's.
            f"-DCMAKE_PREFIX_PATH={';'.join(str(Path(entry, 'pybind11')) for entry in sys.path)}",
            *shlex.split(os.environ.get("CMAKE_ARGS", "")),
        ]
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", str(os.cpu_count() or 1))
        subprocess.run(["cmake", "-S", ROOT, "-B", folder, *options], check=True)
        subprocess.run(["cmake", "--build", folder, "--target", "hodo_python", "-j", jobs], check=True)
        target = Path(self.get_ext_fullpath(extension.name)).parent
        shutil.copytree(folder / "python" / "hodo", target, dirs_exist_ok=True)


setup(
    version=re.findall(r"project\(hodo VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
    packages=[],
    ext_modules=[Extension("hodo._native", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": "build-python"}},
)
