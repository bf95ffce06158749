"""Pythagorean-hodograph splines, with NumPy arrays.

A point or vector has two or three coordinates. If all that a spline is made from has two, so have its points.
Lengths are in any one unit, and times in seconds. Data that have no curve raise `hodo.Error`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import Error, _native

__all__ = ["METHODS", "Motion", "Spline", "convert", "fit", "hermite", "through"]

Array = NDArray[np.float64]

METHODS: tuple[str, ...] = tuple(_native.methods)
"""The Hermite schemes. Of these, ph9 and triarc have continuous curvature."""

_FEED_LAWS = ("time", "length", "curvature")


class Motion(NamedTuple):
    """The reference points of an interpolator, and the time of each."""

    t: Array
    points: Array


class Spline:
    """A chain of PH pieces, made by `hermite`, `through`, `fit` or `convert`. Its `len` counts the pieces.

    Its methods take an arc length from the start, or an array of them in any shape and order. Lengths
    beyond an end give that end.
    """

    def __init__(self, chain: _native.Chain, dimension: int) -> None:
        self._chain = chain
        self._dimension = dimension
        self._joints: Array = np.array(chain.starts)

    def __len__(self) -> int:
        return len(self._joints) - 1

    def __repr__(self) -> str:
        return f"<hodo.ph.Spline of {len(self)} pieces and length {self.length:g}>"

    @property
    def length(self) -> float:
        """The exact arc length, which is a polynomial in each piece."""
        return float(self._joints[-1])

    @property
    def joints(self) -> Array:
        """The arc length at the start of each piece, and at the end."""
        return self._joints.copy()

    @property
    def error(self) -> float | None:
        """How far it is from the points of `fit` or the curve of `convert`; otherwise None."""
        return self._chain.error

    @property
    def control_points(self) -> list[Array]:
        """The Bézier points of each piece."""
        return [self._vectors(self._chain.control_points(k), (-1,)) for k in range(len(self))]

    @property
    def preimages(self) -> list[Array]:
        """The Bernstein coefficients of each piece's quaternion preimage, as rows of w, x, y and z."""
        return [_array_of(self._chain.preimage(k)).reshape(-1, 4) for k in range(len(self))]

    def point(self, s: ArrayLike) -> Array:
        """The point at each arc length."""
        return self._vectors(self._chain.points(_numbers(s).ravel()), np.shape(s))

    def tangent(self, s: ArrayLike) -> Array:
        """The unit tangent at each arc length."""
        return self._vectors(self._chain.tangents(_numbers(s).ravel()), np.shape(s))

    def curvature(self, s: ArrayLike) -> Array:
        """The curvature, which is never negative, at each arc length."""
        return _array_of(self._chain.curvatures(_numbers(s).ravel())).reshape(np.shape(s))

    def torsion(self, s: ArrayLike) -> Array:
        """The torsion at each arc length, or 0 where the spline is straight."""
        return _array_of(self._chain.torsions(_numbers(s).ravel())).reshape(np.shape(s))

    def interpolate(
        self,
        feed: float,
        period: float = 0.001,
        *,
        varies_with: Literal["time", "length", "curvature"] = "time",
        coefficient: float = 0,
    ) -> Motion:
        """Runs the feed interpolator, and gives one point for each period, up to the end.

        `feed` is in lengths per second, and constant unless there is a `coefficient` c. It is then
        feed + c * time, feed + c * length, or feed / (1 + c * signed curvature) for a spline in XY.
        """
        if varies_with not in _FEED_LAWS:
            raise Error(f"varies_with is one of {', '.join(_FEED_LAWS)}")
        law = _FEED_LAWS.index(varies_with)
        rows = _array_of(self._chain.reference_points(feed, law, coefficient, period)).reshape(-1, 4)
        return Motion(rows[:, 0], rows[:, 1 : 1 + self._dimension])

    def _vectors(self, numbers: bytearray, shape: tuple[int, ...]) -> Array:
        return _array_of(numbers).reshape(*shape, 3)[..., : self._dimension]


def hermite(
    p0: ArrayLike,
    p1: ArrayLike,
    v0: ArrayLike,
    v1: ArrayLike,
    a0: ArrayLike | None = None,
    a1: ArrayLike | None = None,
    *,
    method: str | None = None,
) -> Spline:
    """The spline between two points, with these derivatives by a parameter that runs from 0 to 1.

    The method is ph9 if there are accelerations, and otherwise quintic.
    """
    rest = np.zeros(np.shape(p0))
    data, dimension = _in_space([p0, p1, v0, v1, rest if a0 is None else a0, rest if a1 is None else a1])
    usual = "quintic" if a0 is None and a1 is None else "ph9"
    return Spline(_native.hermite(data, method or usual), dimension)


def through(points: ArrayLike, *, closed: bool = False, method: str = "ph9") -> Spline:
    """The spline that passes exactly through the points."""
    data, dimension = _in_space(points)
    return Spline(_native.through(data, method, closed), dimension)


def fit(points: ArrayLike, tolerance: float = 0.01, *, method: str = "ph9") -> Spline:
    """A fair spline within the tolerance of every point. It is closed if the last point repeats the first."""
    data, dimension = _in_space(points)
    return Spline(_native.fit(data, tolerance, method), dimension)


def convert(
    curve: Callable[[float], Sequence[ArrayLike]],
    start: float = 0,
    end: float = 1,
    *,
    spans: int | None = None,
    tolerance: float | None = None,
    method: str = "ph9",
) -> Spline:
    """The spline along a curve, either in so many equal `spans` or within a `tolerance`.

    `curve(t)` gives the point and its first two derivatives. The spline's `error` is the largest distance at
    equal parameters, sampled at 64 places in each span.
    """
    if (spans is None) == (tolerance is None):
        raise Error("give either spans or tolerance")
    jet, dimension = _in_space(curve(start))
    if len(jet) != 3:
        raise Error("the curve must give a point and two derivatives")
    return Spline(
        _native.convert(lambda t: _in_space(curve(t))[0], start, end, spans, tolerance or 0, method),
        dimension,
    )


def _array_of(numbers: bytearray) -> Array:
    return np.frombuffer(numbers, dtype=np.float64)


def _numbers(given: object) -> Array:
    try:
        numbers = np.array(given, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise Error(f"this is no array of numbers: {error}") from error
    if not np.isfinite(numbers).all():
        raise Error("a number is not finite")
    return numbers


def _in_space(vectors: object) -> tuple[Array, int]:
    """Rows of three coordinates, and how many were given."""
    given = _numbers(vectors)
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise Error(f"points and vectors are rows of 2 or 3 numbers, but these have the shape {given.shape}")
    rows = np.zeros((len(given), 3))
    rows[:, : given.shape[1]] = given
    return rows, given.shape[1]
