"""Usage: plots.py PICTURE.png. Plots a feed profile, and the convergence table of a paper."""

import sys

import matplotlib.pyplot as plt
import numpy as np

import hodo
from hodo import ph

# Table 1 of Šír and Jüttler, "C2 Hermite interpolation by Pythagorean hodograph space curves".
PRINTED = {1: 1.449, 2: 8.816e-1, 4: 6.963e-2, 8: 7.243e-3, 16: 3.128e-4, 32: 1.144e-5, 64: 2.287e-7}


def paper_curve(t: float) -> list[list[float]]:
    z, sine = np.exp(np.cos(1.8 * t)), np.sin(1.8 * t)
    return [
        [1.5 * np.sin(7.2 * t), np.cos(9 * t), z],
        [10.8 * np.cos(7.2 * t), -9 * np.sin(9 * t), -1.8 * sine * z],
        [-77.76 * np.sin(7.2 * t), -81 * np.cos(9 * t), 3.24 * (sine**2 - np.cos(1.8 * t)) * z],
    ]


figure, (feeds, errors) = plt.subplots(1, 2, figsize=(11, 4), constrained_layout=True)

moves = "".join(f"G1 X{x:.3f} Y{4 * np.sin(x / 4):.3f}\n" for x in np.linspace(1, 40, 40))
program = f"G21 G90 G17\nG0 X0 Y0 Z0\nF1800\n{moves}"
stopping = hodo.simulate(program, planner="stop", profile=True).profile
following = hodo.simulate(program, planner="ph", tolerance=0.05, profile=True).profile
feeds.plot(stopping["t"], stopping["feed"], label="stopping after each line")
feeds.plot(following["t"], following["feed"], label="along the PH spline")
feeds.set(title="A wave of 40 lines, under bounded jerk", xlabel="time (s)", ylabel="feed (mm/min)")
feeds.legend()

found = {spans: ph.convert(paper_curve, spans=spans, method="ph9").error for spans in PRINTED}
print("spans   printed     found")
for spans, error in found.items():
    print(f"{spans:5} {PRINTED[spans]:9.3e} {error:9.3e}")
errors.loglog(list(found), list(found.values()), label="hodo")
errors.loglog(list(PRINTED), list(PRINTED.values()), "o", label="Šír and Jüttler, table 1")
errors.set(title="The error of ph9 falls as the sixth power", xlabel="spans", ylabel="error")
errors.legend()

figure.savefig(sys.argv[1])
