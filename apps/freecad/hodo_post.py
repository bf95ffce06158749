"""A post-processor for FreeCAD that runs your usual one, and smooths its output with the hodo command.

Copy this file into FreeCAD's macro folder, and choose "hodo" as the job's post-processor.
"""

from __future__ import annotations

import argparse
import importlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any, NoReturn

import FreeCAD

# FreeCAD's post-processors whose names say which controller they write for.
CONTROLLERS = {
    "fanuc": "fanuc",
    "grbl": "grbl",
    "linuxcnc": "linuxcnc",
    "mach3_mach4": "mach",
    "marlin": "marlin",
    "rrf": "reprapfirmware",
    "smoothie": "smoothieware",
}


class SmoothingError(RuntimeError):
    """No program was written, for this reason."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SmoothingError(f"{message}; for example, --post grbl --tolerance 0.01 --goal finish")


PARSER = Parser(
    prog="hodo", add_help=False, allow_abbrev=False, epilog="Any other argument goes to the usual one."
)
PARSER.add_argument("--post", required=True, help="your usual post-processor, such as grbl or linuxcnc")
PARSER.add_argument("--tolerance", help="how far the path may move, in mm or as 0.0005in (default: 0.01)")
PARSER.add_argument("--goal", help="finish, compact or smooth (default: finish)")
PARSER.add_argument("--controller", help="hodo's name for it (default: from the post-processor's name)")
PARSER.add_argument("--machine", help="a machine file")
PARSER.add_argument("--hodo-options", default="", help='further options, as in --hodo-options="--emit lines"')
PARSER.add_argument("--hodo-command", help="the path of hodo (default: the one on the PATH)")

TOOLTIP = "Runs your usual post-processor, and smooths its output with hodo."
TOOLTIP_ARGS = PARSER.format_help()


def export(objects: list[Any], filename: str, arguments: str) -> str:
    """FreeCAD calls this. A file name of "-" asks for the text alone."""
    try:
        own, others = PARSER.parse_known_args(words_in(arguments))
        with tempfile.TemporaryDirectory() as folder:
            posted = Path(folder, "program.nc" if filename == "-" else Path(filename).name)
            run_usual_post(own.post, objects, posted, others)
            # The command replaces its output in one step, or not at all.
            output = Path(folder, "smoothed") if filename == "-" else Path(filename).absolute()
            run_hodo(own, posted, output)
            return output.read_text(encoding="utf-8", errors="replace")
    except SmoothingError as error:
        show_failure(f"hodo wrote no program: {error}")
        raise


def words_in(arguments: str) -> list[str]:
    """As a shell would split them, but with the backslashes of a Windows path left alone."""
    lexer = shlex.shlex(arguments, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        return list(lexer)
    except ValueError as error:
        raise SmoothingError(f"the arguments cannot be read: {error}") from error


def run_usual_post(name: str, objects: list[Any], posted: Path, arguments: list[str]) -> None:
    if name == "hodo":
        raise SmoothingError("--post names your usual post-processor, not this one")
    try:
        post = usual_post(name)
    except ImportError as error:
        raise SmoothingError(f"the post-processor '{name}' cannot be loaded: {error}") from error
    try:
        post.export(objects, str(posted), shlex.join(arguments))
    except SystemExit as error:
        raise SmoothingError(f"the post-processor '{name}' refused its arguments") from error
    if not posted.is_file():
        raise SmoothingError(f"the post-processor '{name}' wrote nothing; check its arguments")


def usual_post(name: str) -> Any:
    """Loads it afresh, from the folders in which FreeCAD itself looks."""
    try:
        preferences = importlib.import_module("Path.Preferences")
    except ImportError:  # before FreeCAD 0.21
        preferences = importlib.import_module("PathScripts.PathPreferences")
    for folder in preferences.searchPathsPost():
        spec = importlib.util.spec_from_file_location(f"{name}_post", Path(folder, f"{name}_post.py"))
        if spec and spec.loader and Path(spec.origin or "").is_file():
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            if not hasattr(module, "export"):
                raise ImportError("it has no export function; choose one that is a plain script")
            return module
    raise ImportError(f"there is no {name}_post.py")


def run_hodo(own: argparse.Namespace, posted: Path, output: Path) -> None:
    command = shutil.which(own.hodo_command or "hodo")
    if command is None:
        raise SmoothingError("the hodo command was not found; install it, or give --hodo-command its path")
    usual = CONTROLLERS.get(own.post.replace("refactored_", "").replace("_legacy", ""))
    # A machine file names its own controller.
    controller = own.controller or (None if own.machine else usual)
    options = {"tolerance": own.tolerance, "goal": own.goal, "controller": controller, "machine": own.machine}
    words = [f"--{name}={value}" for name, value in options.items() if value] + words_in(own.hodo_options)
    # An AppImage's libraries and Python are not those that the command was built for.
    private = ("LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONPATH") if "APPDIR" in os.environ else ()
    environment = {name: value for name, value in os.environ.items() if name not in private}
    try:
        run = subprocess.run(
            [command, "smooth", str(posted), "-o", str(output), *words],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env=environment,
            check=False,
        )
    except OSError as error:
        raise SmoothingError(f"{command} cannot be run: {error.strerror}") from error
    messages = run.stderr.replace(f"{posted.parent}{os.sep}", "")
    if run.returncode != 0:
        raise SmoothingError(messages.strip() or f"the command ended with status {run.returncode}")
    for line in messages.splitlines(keepends=True):
        (FreeCAD.Console.PrintWarning if ": warning: " in line else FreeCAD.Console.PrintMessage)(line)


def show_failure(message: str) -> None:
    FreeCAD.Console.PrintError(message + "\n")
    if FreeCAD.GuiUp:
        importlib.import_module("PySide.QtGui").QMessageBox.critical(None, "hodo", message)
