"""smooth, verify, simulate and compare, judged by the command that the package brings."""

from __future__ import annotations

import json
import math
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import pytest

import hodo

SAMPLES = Path(__file__).parents[2] / "samples"
RIB = SAMPLES / "rib-inch.nc"
GRBL = SAMPLES / "machines" / "grbl-console.txt"


def command(*words: object) -> bytes:
    line = [sys.executable, "-m", "hodo", *map(str, words), "--quiet"]
    return subprocess.run(
        line, check=True, stdout=subprocess.PIPE, env={**os.environ, "XDG_CONFIG_HOME": str(SAMPLES)}
    ).stdout


def spiral(lines: int) -> str:
    moves = (
        f"G1 X{(20 + k / 4000) * math.cos(k / 50):.3f} Y{(20 + k / 4000) * math.sin(k / 50):.3f}\n"
        for k in range(lines)
    )
    return "G21 G90\nG0 X20 Y0 Z0\nF900\n" + "".join(moves)


def numbers_in(figures: Any) -> Any:
    """All but the texts, which name files and options each in their own way."""
    if isinstance(figures, dict):
        return {key: numbers_in(value) for key, value in figures.items() if key != "file"}
    if isinstance(figures, list):
        return [numbers_in(value) for value in figures]
    return None if isinstance(figures, str) else figures


def test_smooth_gives_the_commands_bytes_and_figures(tmp_path: Path) -> None:
    mould = SAMPLES / "mould.nc"
    result = hodo.smooth(mould.read_text(), tolerance=0.01, controller="grbl")
    assert result.text.encode() == command(
        "smooth", mould, "-o", "-", "-c", "grbl", "--json", tmp_path / "json"
    )
    assert numbers_in(result.figures) == numbers_in(json.loads((tmp_path / "json").read_text()))
    assert result.figures["output"]["cuts"] < result.figures["input"]["cuts"]


@pytest.mark.parametrize("machine", [GRBL, str(GRBL), GRBL.read_text()], ids=["path", "name", "text"])
def test_options_take_pythons_own_types(machine: Any) -> None:
    result = hodo.smooth(
        RIB,
        machine=machine,
        accel=(90, 80, 70),
        tool_tolerance={1: "0.002in"},
        set={"helices": False},
        goal="compact",
        drop_move_comments=True,
        decimals=None,
    )
    words = (
        "--accel 90,80,70 --tool-tolerance 1=0.002in --set helices=false --goal compact --drop-move-comments"
    )
    assert result.data == command("smooth", RIB, "-o", "-", "-m", GRBL, *words.split())


def test_bytes_and_line_ends_survive() -> None:
    program = b"(Fr\xe4ser)\r\n" + spiral(50).replace("\n", "\r\n").encode()
    result = hodo.smooth(program, controller="grbl")
    assert b"(Fr\xe4ser)\r\n" in result.data
    assert hodo.verify(program, result.text, controller="grbl").passed


def test_the_other_tasks_give_the_commands_figures(tmp_path: Path) -> None:
    changed = hodo.smooth_file(RIB, tmp_path / "out.nc", tolerance=0.05).path
    for result, words in [
        (hodo.verify(RIB, changed, tolerance=0.05), ["verify", RIB, changed, "-t", 0.05]),
        (hodo.simulate(RIB, planner="stop"), ["simulate", RIB, "--planner", "stop"]),
        (hodo.compare(RIB, changed), ["compare", RIB, changed]),
        (
            hodo.compare(RIB, method=["ph9"], tolerance=[0.01, 0.1]),
            ["compare", RIB, "--method=ph9", "-t", "0.01,0.1"],
        ),
    ]:
        assert numbers_in(result.figures) == numbers_in(json.loads(command(*words, "--json", "-")))
    assert not hodo.verify(RIB, changed, tolerance=0.001)


def test_a_profile_covers_the_path_at_its_feed() -> None:
    profile = hodo.simulate("G21 G90\nG0 X0 Y0 Z0\nG1 X30 Y40 F600\n", period=0.01, profile=True).profile
    assert max(profile["feed"]) == pytest.approx(600)
    assert (profile["x"][-1], profile["arc_length"][-1], profile["t"][1]) == pytest.approx((30, 50, 0.01))


def test_messages_spell_options_as_python_does() -> None:
    warnings = hodo.smooth("G90\nG0 X0 Y0 Z0\nG1 X1 F30\nG1 X2 Y0.1\nG1 X3 Y0.3\n").figures["warnings"]
    messages = " ".join(warning["message"] for warning in warnings)
    assert "units=" in messages
    assert "--" not in messages
    with pytest.raises(hodo.Error, match='emit="arcs"'):
        hodo.smooth(RIB, controller="grbl", emit="spline")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tolerance": -1}, "tolerance.*not above zero"),
        ({"tolerance": math.nan}, "cannot take"),
        ({"tolerence": 1}, "no option 'tolerence'.*max_slowdown"),
        ({"goal": "fast"}, "goal.*not one of"),
        ({"drop_move_comments": "no"}, "true or false"),
        ({"machine": "missing.toml"}, "missing.toml: cannot read"),
    ],
)
def test_a_wrong_option_raises(options: dict[str, Any], cause: str) -> None:
    with pytest.raises(hodo.Error, match=cause):
        hodo.smooth(RIB, **options)


def test_a_failure_leaves_the_files_as_they_were(tmp_path: Path) -> None:
    part = tmp_path / "part.nc"
    part.write_text(spiral(50))
    with pytest.raises(hodo.Error):
        hodo.smooth_file(part, part, controller="grbl", emit="spline")
    with pytest.raises(hodo.Error, match="cannot write"):
        hodo.smooth_file(part, tmp_path / "nowhere" / "out.nc")
    with pytest.raises(hodo.Error, match="no such file"):
        hodo.smooth_file(tmp_path / "missing.nc")
    assert (os.listdir(tmp_path), part.read_text()) == (["part.nc"], spiral(50))
    assert hodo.smooth_file(part).text == (tmp_path / "part.smooth.nc").read_text() == hodo.smooth(part).text


def test_progress_rises_on_the_calling_thread() -> None:
    calls: list[tuple[float, int]] = []
    worker = threading.Thread(
        target=lambda: hodo.smooth(
            spiral(60_000), progress=lambda share: calls.append((share, threading.get_ident()))
        )
    )
    worker.start()
    worker.join()
    shares = [share for share, _ in calls]
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1
    assert {thread for _, thread in calls} == {worker.ident}


def test_the_gil_is_released() -> None:
    program, is_running, seen = spiral(20_000), [False], threading.Event()

    def look() -> None:
        while not seen.wait(0.001):
            if is_running[0]:
                seen.set()

    looker = threading.Thread(target=look)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that the other thread runs only when this one lets go
    try:
        looker.start()
        is_running[0] = True
        hodo.smooth(program)
        assert seen.is_set()
    finally:
        sys.setswitchinterval(usual)
        seen.set()
        looker.join()


def test_ctrl_c_stops_a_job_and_leaves_no_file(tmp_path: Path) -> None:
    (tmp_path / "part.nc").write_text(spiral(200_000))
    shares: list[float] = []

    def interrupt(share: float) -> None:
        shares.append(share)
        os.kill(os.getpid(), signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
    with pytest.raises(KeyboardInterrupt):
        hodo.smooth_file(tmp_path / "part.nc", progress=interrupt)
    signal.signal(signal.SIGINT, usual)
    assert max(shares) < 1
    assert os.listdir(tmp_path) == ["part.nc"]


def test_the_stub_and_the_docstring_list_the_options(tmp_path: Path) -> None:
    assert "max_slowdown: How much longer" in (hodo.smooth.__doc__ or "")
    (tmp_path / "user.py").write_text(
        "import hodo\n"
        "text: str = hodo.smooth('', controller='grbl', max_slowdown=1, set={'helices': True}).text\n"
        "hodo.smooth('', goal='fast')\n"
        "hodo.verify('', '', planner='ph')\n"
    )
    run = subprocess.run(
        [sys.executable, "-m", "mypy", "user.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert [line.split(": ")[0] for line in run.stdout.splitlines() if ": error" in line] == [
        "user.py:3",
        "user.py:4",
    ]
