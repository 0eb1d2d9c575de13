"""The front picture: a map with its doubt, a section's sheet, and a model's solids drawn apart."""

from __future__ import annotations

import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from desktop import EXAMPLES, WORK, layer, load, loading, run, save
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from PIL import Image
from qgis.core import QgsMapRendererParallelJob, QgsMapSettings
from qgis.PyQt.QtCore import QSize

INK = "#1f2933"
WIDTHS, HEIGHT, CAPTION = (500, 860, 500), 608, 52  # pixels
FINER = 2  # the picture is drawn so much larger, and then reduced

TURN, TILT = np.radians([-28, 24])
EXAGGERATION, APART = 5, 230  # the solids' heights, and the metres between them after that
LIGHT = np.array([-0.35, -0.45, 0.82])


def front_page() -> None:
    size = np.array([sum(WIDTHS), HEIGHT + CAPTION])
    figure = Figure(size / 100, 100 * FINER)
    panels = (
        (mapped, "Maps that show their doubt"),
        (issued, "Sections fit to issue"),
        (solids, "Solids and volumes"),
    )
    for (draw, caption), width, right in zip(panels, WIDTHS, np.cumsum(WIDTHS)):
        box = np.array([[right - width, CAPTION], [width, HEIGHT]]) / size
        axes = figure.add_axes(box.ravel())
        axes.set_axis_off()
        draw(axes)
        figure.text((right - width / 2) / size[0], 0.025, caption, ha="center", size=19, color=INK)
    figure.savefig(WORK / "front.png")
    save(Image.open(WORK / "front.png").resize(tuple(size), Image.Resampling.LANCZOS), "front")


def mapped(axes: Any) -> None:
    """Draw the Jura's rocks as QGIS does."""
    run("readtable", INPUT=EXAMPLES / "jura/samples.csv", STYLE_FIELD="Rock")
    run("auto", CONVEX_HULL=True, CELL_SIZE=5, OUTPUT_REPORT=None)
    layers = [layer(name) for name in ("samples", "Uncertain (p < 0.6)", "Rock classes")]
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[-1].crs())
    settings.setExtent(layers[-1].extent().buffered(120))
    settings.setOutputSize(QSize(WIDTHS[0], HEIGHT) * FINER)
    settings.setOutputDpi(90 * FINER)
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(WORK / "map.png"))
    axes.imshow(Image.open(WORK / "map.png"))


def issued(axes: Any) -> None:
    """Draw a sheet through four holes of the old works."""
    logs = {"INPUT": EXAMPLES / "works/works.ags", "CRS": "EPSG:27700"}
    read = run("readboreholes", **logs, OUTPUT_OBSERVATIONS=loading())
    model = {"INPUT": read["OUTPUT"], "FIELD": "GEOL_GEOL", "SET_ASIDE": "BH11; PR5"}
    made = run("boreholemodel", **model, OUTPUT_REPORT=None)
    drawn = {"SAMPLES": read["OUTPUT"], "OBSERVATIONS": read["OUTPUT_OBSERVATIONS"]}
    drawn |= {"HOLES": "BH15; BH16; BH17; BH18", "TITLE": "Old works", "LOWER_LIMIT": 35}
    path = run("section", INPUT=made["OUTPUT_PROBABILITY"], **drawn)["OUTPUT_FIGURE"]
    options = ["-png", "-singlefile", "-scale-to", str(WIDTHS[1] * FINER)]
    subprocess.run(["pdftoppm", *options, path, str(WORK / "sheet")], check=True)
    axes.imshow(Image.open(WORK / "sheet.png"))


def solids(axes: Any) -> None:
    """Draw the example site's solids from their OBJ, each lifted off the one below."""
    site, mesh = EXAMPLES / "site", WORK / "site.obj"
    tables = {"INPUT": site / "intervals.csv", "COLLARS": site / "collars.csv"}
    model = {"INPUT": run("readboreholes", **tables, CRS="EPSG:25832")["OUTPUT"], "FIELD": "Unit"}
    made = run("boreholemodel", **model, SURFACE=load(site / "dem.tif"), OUTPUT_REPORT=None)
    run("solids", INPUT=made["OUTPUT_TOPS"], TOLERANCE=0.02, OUTPUT_MESH=mesh)

    right = np.array([np.cos(TURN), -np.sin(TURN), 0])
    towards = np.cos(TILT) * np.cross(right, [0, 0, 1]) + [0, 0, np.sin(TILT)]
    screen = np.column_stack([right, np.cross(towards, right)])
    for place, (triangles, colour) in enumerate(reversed(bodies_in(mesh))):
        corners = triangles * [1, 1, EXAGGERATION] + [0, 0, place * APART]
        normals = np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1))
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        order = np.argsort(corners.mean(axis=1) @ towards)
        seen = order[normals[order] @ towards > 0]
        shades = np.outer(0.62 + 0.44 * normals[seen] @ LIGHT, colour).clip(0, 1)
        axes.add_collection(PolyCollection(corners[seen] @ screen, color=shades, linewidth=0.3))
    axes.set_aspect(1)
    axes.margins(0.04)


def bodies_in(mesh: Path) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the triangles ``(t, 3, 3)`` and the colour of each object in an OBJ."""

    def numbers(text: str, key: str) -> np.ndarray:
        rows = (line.split() for line in text.splitlines())
        return np.array([row[1:] for row in rows if row[:1] == [key]], float)

    text = mesh.read_text(encoding="utf-8")
    vertices = numbers(text, "v")
    faces = (numbers(each, "f").astype(int) - 1 for each in text.split("\no ")[1:])
    colours = numbers(mesh.with_suffix(".mtl").read_text(encoding="utf-8"), "Kd")
    return [(vertices[own] - vertices.mean(axis=0), each) for own, each in zip(faces, colours)]
