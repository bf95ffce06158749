"""Smooth, verify, time and compare G-code programs. The PH curves themselves are in `hodo.ph`.

A program is its text, its bytes, or a `pathlib.Path`. The options are those of the `hodo` command, with
underscores for dashes. Each function lets other threads run, and stops on Ctrl-C. It calls `progress` on the
calling thread with the share done, from 0 to 1; an exception from there stops the job too.
"""

from __future__ import annotations

import json
import os
import secrets
import shutil
import textwrap
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Union

from . import _native

__all__ = [
    "Error",
    "Result",
    "Simulated",
    "Smoothed",
    "SmoothedFile",
    "Verified",
    "compare",
    "simulate",
    "smooth",
    "smooth_file",
    "verify",
]
__version__: str = _native.version

Program = Union[str, bytes, "os.PathLike[str]"]
Progress = Callable[[float], object]

_PROFILE_COLUMNS = ("t", "x", "y", "z", "feed", "line", "arc_length", "curvature")


class Error(Exception):
    """A program, an option or a file that hodo cannot process. `line` counts from 1, and is 0 for none."""

    line: int

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


@dataclass(frozen=True)
class Result:
    """`figures` is what the command writes with --json. Its `warnings` are worth showing to the user."""

    figures: dict[str, Any]


@dataclass(frozen=True)
class Smoothed(Result):
    """The new program. `data` is its bytes, exactly as the command would write them."""

    data: bytes = field(repr=False)

    @property
    def text(self) -> str:
        """The same as text, with its own line ends. Bytes that are no UTF-8 are kept as surrogates."""
        return self.data.decode(errors="surrogateescape")


@dataclass(frozen=True)
class SmoothedFile(Result):
    """The new program is in the file `path`."""

    path: Path

    @property
    def text(self) -> str:
        """Reads that file."""
        return self.path.read_bytes().decode(errors="surrogateescape")


@dataclass(frozen=True)
class Verified(Result):
    """It is true if the changed program passed."""

    @property
    def passed(self) -> bool:
        """Whether the changed program does what the original does."""
        return bool(self.figures["passed"])

    def __bool__(self) -> bool:
        return self.passed


@dataclass(frozen=True)
class Simulated(Result):
    """If asked for, `profile` has the columns t, x, y, z, feed, line, arc_length and curvature."""

    profile: dict[str, array[float]] = field(repr=False)


def smooth(program: Program, *, progress: Progress | None = None, **options: Any) -> Smoothed:
    """Rewrites a program for a better surface, fewer blocks or less vibration."""
    figures, data, _ = _perform("smooth", [program], options, progress)
    return Smoothed(figures, data)


def smooth_file(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> SmoothedFile:
    """Smooths a file of any size. Without `output`, part.nc gives part.smooth.nc.

    The output may be the input. It appears whole or not at all.
    """
    source = Path(path)
    named = source.with_name(f"{source.stem}.smooth{source.suffix}") if output is None else Path(output)
    target = Path(os.path.realpath(named))
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise Error(f"{named}: this is no file that may be replaced")
    draft = target.with_name(f".hodo-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            figures, _, _ = _perform("smooth", [source], options, progress, draft=draft, output=named)
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise Error(f"{named}: cannot write it: {error.strerror}") from error
    finally:
        if draft.exists():
            draft.unlink()
    return SmoothedFile(figures, named)


def verify(
    original: Program, changed: Program, *, progress: Progress | None = None, **options: Any
) -> Verified:
    """Checks that a changed program, from any tool, does what the original does."""
    return Verified(_perform("verify", [original, changed], options, progress)[0])


def simulate(
    program: Program, *, profile: bool = False, progress: Progress | None = None, **options: Any
) -> Simulated:
    """Estimates the cycle time and the vibration, and with `profile` the motion at every period."""
    figures, _, rows = _perform("simulate", [program], options, progress, with_profile=profile)
    numbers = array("d", rows)
    width = len(_PROFILE_COLUMNS)
    return Simulated(figures, {name: numbers[k::width] for k, name in enumerate(_PROFILE_COLUMNS) if profile})


def compare(
    program: Program, other: Program | None = None, *, progress: Progress | None = None, **options: Any
) -> Result:
    """Sets every method against the linear path, or two programs side by side."""
    return Result(_perform("compare", [program] if other is None else [program, other], options, progress)[0])


def _source_of(program: Program) -> tuple[bytes, bytes | None]:
    if isinstance(program, str):
        try:
            return b"", program.encode(errors="surrogateescape")
        except UnicodeError as error:
            raise Error(f"the program is not valid Unicode: {error}") from error
    if isinstance(program, (bytes, bytearray, memoryview)):
        return b"", bytes(program)
    if not isinstance(program, os.PathLike):
        raise Error(f"a program is text, bytes or a path, not {type(program).__name__}")
    if not os.path.isfile(program):
        raise Error(f"{os.fspath(program)}: there is no such file")
    return os.fsencode(program), None


def _machine_file_in(options: dict[str, Any]) -> tuple[bytes, bytes] | None:
    """Takes out a machine that is a file. Settings have a key and a value, or several lines."""
    machine = options.get("machine")
    is_name = isinstance(machine, str) and (os.path.isfile(machine) or not set(machine) & set("=\n"))
    if not is_name and not isinstance(machine, os.PathLike):
        return None
    path = Path(options.pop("machine"))
    try:
        return os.fsencode(path), path.read_bytes()
    except OSError as error:
        raise Error(f"{path}: cannot read it: {error.strerror}") from error


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, as JSON takes them."""
    if not hasattr(value, "tolist"):
        raise TypeError(f"{type(value).__name__} is no number, text, list or dict")
    return value.tolist()


def _perform(
    task: str,
    programs: list[Program],
    options: dict[str, Any],
    progress: Progress | None,
    *,
    draft: Path | str = "",
    output: Path | str = "",
    with_profile: bool = False,
) -> tuple[dict[str, Any], bytes, bytearray]:
    machine_file = _machine_file_in(options)
    try:
        given = json.dumps(options, allow_nan=False, default=_plain)
    except (TypeError, ValueError) as error:
        raise Error(f"an option has a value that hodo cannot take: {error}") from error
    sources = [_source_of(program) for program in programs]
    figures, data, rows = _native.perform(
        task, given, sources, machine_file, os.fsencode(draft), os.fsencode(output), with_profile, progress
    )
    return json.loads(figures), data, rows


def _options_of(function: str) -> list[dict[str, Any]]:
    """The function's rows of the library's table of options."""
    rows: list[dict[str, Any]] = json.loads(_native.options(function.removesuffix("_file")))
    return [{**row, "name": row["name"].replace("-", "_")} for row in rows]


def _document(function: Any) -> None:
    lines = [
        textwrap.fill(
            f"{row['name']}: {row['help']}", 100, initial_indent=" " * 8, subsequent_indent=" " * 12
        )
        for row in _options_of(function.__name__)
    ]
    function.__doc__ = "\n".join([(function.__doc__ or "").rstrip(), "", "    Options:", *lines])


for _function in (smooth, smooth_file, verify, simulate, compare):
    _document(_function)
