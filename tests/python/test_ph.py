"""The PH library, judged by the definitions."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import hodo
from hodo import ph


def helix(t: float) -> list[list[float]]:
    """Its curvature is 3/25, its torsion 4/25, and its speed 5."""
    c, s = 3 * np.cos(t), 3 * np.sin(t)
    return [[c, s, 4 * t], [-s, c, 4], [-c, -s, 0]]


@pytest.mark.parametrize("method", ph.METHODS)
def test_each_scheme_meets_its_ends_and_knows_its_length(method: str) -> None:
    spline = ph.hermite([0, 0], [10, 4], [10, 0], [6, 8], method=method)
    assert spline.point([0, spline.length]) == pytest.approx(np.array([[0, 0], [10, 4]]), abs=1e-12)
    assert spline.tangent(spline.length) == pytest.approx([0.6, 0.8])
    chords = np.linalg.norm(np.diff(spline.point(np.linspace(0, spline.length, 1001)), axis=0), axis=1)
    assert chords == pytest.approx(spline.length / 1000, rel=1e-5)
    assert len(spline.control_points) == len(spline.preimages) == len(spline)
    assert len(spline.control_points[0]) == 2 * len(spline.preimages[0])


def test_a_converted_helix_has_its_length_curvature_and_torsion() -> None:
    spline = ph.convert(helix, 0, 6, tolerance=1e-8)
    places = np.array([[29, 1.5], [0, 17]])
    assert spline.length == pytest.approx(30)
    assert spline.point(places)[..., 2] == pytest.approx(0.8 * places, abs=1e-6)
    assert spline.curvature(places) == pytest.approx(np.full((2, 2), 3 / 25), rel=1e-4)
    assert spline.torsion(5) == pytest.approx(4 / 25, rel=1e-3)


def test_a_fit_keeps_its_tolerance_in_few_pieces() -> None:
    x = np.linspace(0, 60, 400)
    points = np.array([x, np.round(5 * np.sin(x / 8), 2)]).T  # with gaps in memory
    spline = ph.fit(points, 0.02)
    dense = spline.point(np.linspace(0, spline.length, 20_000))
    assert max(np.linalg.norm(dense - point, axis=1).min() for point in points) <= 0.0201
    assert len(spline) < 20
    exact = ph.through(points[::50])
    assert exact.point(exact.joints) == pytest.approx(points[::50], abs=1e-9)


def test_the_interpolator_follows_its_feed_law() -> None:
    spline = ph.convert(helix, 0, 6, spans=8)
    t, points = spline.interpolate(10, 0.01, coefficient=4)
    assert points[:-1] == pytest.approx(spline.point(10 * t + 2 * t**2)[:-1], abs=1e-9)
    assert points[-1] == pytest.approx(spline.point(spline.length))


def test_data_without_a_curve_raise() -> None:
    for attempt in (
        lambda: ph.hermite([0, 0], [1, 0], [0, 0], [1, 0]),
        lambda: ph.hermite([0, 0], [1, 0, 0], [1, 0], [1, 0]),
        lambda: ph.fit([[0, 0]]),
        lambda: ph.fit([[0.0, 0.0], [1.0, np.nan]]),
        lambda: ph.through([1, 2, 3]),
        lambda: ph.through([[0, 0], [1, 1]], method="cubic"),
        lambda: ph.through([[0, 0], [1, 1]]).interpolate(0),
    ):
        with pytest.raises(hodo.Error):
            attempt()  # type: ignore[no-untyped-call]


def test_the_example_reproduces_the_papers_table(tmp_path: Path) -> None:
    example = Path(__file__).parents[2] / "samples" / "plots.py"
    line = [sys.executable, str(example), str(tmp_path / "plots.png")]
    table = subprocess.check_output(line, text=True, env={**os.environ, "MPLBACKEND": "Agg"})
    rows = np.array([row.split() for row in table.splitlines()[1:]], dtype=float)
    assert len(rows) == 7
    assert rows[:, 2] == pytest.approx(rows[:, 1], rel=0.01)
    assert (tmp_path / "plots.png").read_bytes().startswith(b"\x89PNG")
