from collections.abc import Callable
from typing import Any

version: str
methods: list[str]

def options(task: str, /) -> str: ...
def perform(
    task: str,
    options: str,
    sources: list[tuple[bytes, bytes | None]],
    machine_file: tuple[bytes, bytes] | None,
    draft: bytes,
    output_name: bytes,
    with_profile: bool,
    progress: Callable[[float], object] | None,
    /,
) -> tuple[str, bytes, bytearray]: ...

# An argument of type Any is an array of doubles with no gaps.
class Chain:
    starts: list[float]
    error: float | None
    def control_points(self, piece: int, /) -> bytearray: ...
    def preimage(self, piece: int, /) -> bytearray: ...
    def points(self, lengths: Any, /) -> bytearray: ...
    def tangents(self, lengths: Any, /) -> bytearray: ...
    def curvatures(self, lengths: Any, /) -> bytearray: ...
    def torsions(self, lengths: Any, /) -> bytearray: ...
    def reference_points(
        self, feed: float, varies: int, coefficient: float, period: float, /
    ) -> bytearray: ...

def hermite(data: Any, method: str, /) -> Chain: ...
def through(points: Any, method: str, closed: bool, /) -> Chain: ...
def fit(points: Any, tolerance: float, method: str, /) -> Chain: ...
def convert(
    jet_at: Callable[[float], Any],
    start: float,
    end: float,
    spans: int | None,
    tolerance: float,
    method: str,
    /,
) -> Chain: ...
