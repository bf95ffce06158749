"""Runs inside FreeCAD: profiles a cam with a spline for its outline, and exports the job."""

import importlib
import json
import math
import os
import sys
from pathlib import Path as File
from typing import Any

import FreeCAD
import Part


def cam_module(since_0_21: str, before: str) -> Any:
    try:
        return importlib.import_module(f"Path.{since_0_21}")
    except ImportError:
        return importlib.import_module(f"PathScripts.{before}")


def export(post: str, name: str, arguments: str) -> None:
    """As the Post Process command does."""
    job.PostProcessor, job.PostProcessorArgs = post, arguments
    processors = cam_module("Post.Processor", "PathPost")
    if hasattr(processors, "PostProcessorFactory"):  # since 1.0, FreeCAD writes the file itself
        sections = processors.PostProcessorFactory.get_post_processor(job, post).export()
        File(name).write_text(sections[0][1])
    else:
        objects = [*job.Tools.Group, *job.Operations.Group]
        processors.PostProcessor.load(post).export(objects, os.path.abspath(name), arguments)


def report(text: str) -> None:
    FreeCAD.Console.PrintMessage(f"\nok: {text}\n")


FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Macro").SetString("MacroPath", os.path.abspath("macros"))
document = FreeCAD.newDocument()
angles = [k * math.pi / 8 for k in range(16)]
outline = Part.BSplineCurve()
outline.interpolate(
    [FreeCAD.Vector(math.cos(a), math.sin(a), 0) * (30 + 5 * math.cos(3 * a)) for a in angles],
    PeriodicFlag=True,
)
cam = document.addObject("Part::Feature", "Cam")
cam.Shape = Part.Face(Part.Wire(outline.toShape())).extrude(FreeCAD.Vector(0, 0, 6))
document.recompute()
job = cam_module("Main.Job", "PathJob").Create("Job", [cam])
for tool in job.Tools.Group:
    tool.HorizFeed, tool.VertFeed, tool.SpindleSpeed = "900 mm/min", "200 mm/min", 12000
cam_module("Op.Profile", "PathProfile").Create("Profile")
document.recompute()

usual = "--no-header --no-show-editor"
export("grbl", "usual.nc", usual)
export(
    "hodo",
    "smoothed.nc",
    f'--post grbl --tolerance 0.02 --goal compact {usual} --hodo-options="--json figures.json"',
)
figures = json.loads(File("figures.json").read_text())
assert (figures["controller"], figures["goal"], figures["tolerance_mm"]) == ("grbl", "compact", 0.02)

for wrong in (
    "--post grbl --tolerance 0",
    "--post nowhere",
    "",
    "--post grbl --hodo-command ./missing",
    "--post grbl --nonsense",
):
    File("earlier.nc").write_text("earlier")
    before = sorted(os.listdir())
    for name in ("earlier.nc", "new.nc"):
        try:
            export("hodo", name, f"{wrong} {usual}")
            sys.exit(f"it took {wrong}")
        except RuntimeError as error:
            assert type(error).__name__ == "SmoothingError"
    assert (sorted(os.listdir()), File("earlier.nc").read_text()) == (before, "earlier")
report(f"all exports and failures, in FreeCAD {'.'.join(FreeCAD.Version()[:3])}")
