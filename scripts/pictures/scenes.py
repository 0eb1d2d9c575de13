"""The two tutorials and the task pages, step by step. ``scripts/screenshots`` runs this."""

from __future__ import annotations

import re
from base64 import b64decode
from io import BytesIO
from pathlib import Path
from typing import Any

from desktop import (
    EXAMPLES,
    digitise,
    layer,
    load,
    loading,
    page,
    play,
    run,
    save,
    sheet,
    show_only,
    table,
    window,
)
from front import front_page
from PIL import Image
from qgis.core import QgsFeatureRequest, QgsFillSymbol, QgsLineSymbol, QgsProject
from qgis.PyQt.QtWidgets import QToolBar
from qgis.utils import iface
from solids import handed_on

CRS = "EPSG:25832"
DARK_LINE = {"color": "#1f2933", "width": "0.55"}
VALLEY = [(135, 44), (165, 41.5), (195, 35.5), (215, 33), (235, 32.3), (255, 34.3), (272, 37.2)]


def first_tutorial() -> None:
    run("readtable", "jura/table", 600, INPUT=EXAMPLES / "jura/samples.csv", STYLE_FIELD="Rock")
    samples = layer("samples")
    made = run("auto", "jura/dialog", CONVEX_HULL=True)
    classes, probabilities = layer("Rock classes"), layer("Rock probabilities")
    window("jura/map", classes, (900, 680))
    page("jura/report", made["OUTPUT_REPORT"], 1010)

    run("polygons", PROBABILITY=probabilities, MINIMUM_AREA=10_000, OUTPUT_CONTACTS=loading())
    show_only("Rock polygons", "Rock contacts")
    window("jura/polygons", classes, (900, 680))

    run("suggestsamples", SAMPLES=samples)
    show_only("Rock suggested samples", "samples", "Uncertain (p < 0.6)", "Rock classes")
    window("next-samples", classes, (900, 680))

    run("simulate", INPUT=samples, CONVEX_HULL=True)
    show_only("Rock realisations")
    window("simulation", classes, (900, 680))


def second_tutorial() -> None:
    site = EXAMPLES / "site"
    dem, lines = load(site / "dem.tif"), load(site / "sections.geojson")
    tables = {"INPUT": site / "intervals.csv", "COLLARS": site / "collars.csv"}
    read = run("readboreholes", "site/logs", **tables, CRS=CRS)
    points = read["OUTPUT"]
    page("site/read", read["OUTPUT_REPORT"], 960)
    made = run("boreholemodel", "site/dialog", SURFACE=dem)
    classes = layer("Unit classes")
    iface.mainWindow().findChild(QToolBar, "CatfieldLevels").levels.setCurrentText("z = 86")
    lines.renderer().setSymbol(QgsLineSymbol.createSimple(DARK_LINE))
    iface.layerTreeView().refreshLayerSymbology(lines.id())
    show_only("sections", "intervals points", "Unit uncertainty zone", "Unit classes")
    window("site/model", classes, (1000, 560))
    page("site/report", made["OUTPUT_REPORT"], 1250)

    sheet("section", run("section", LINES=lines, SAMPLES=points)["OUTPUT_FIGURE"])
    run("thickness", CLASSES="Channel gravel")
    show_only("intervals points", "Channel gravel thickness")
    window("thickness", classes, (1000, 560))
    quantities(classes)


def quantities(classes: Any) -> None:
    site = EXAMPLES / "site"
    given = {"INPUT": classes, "MASK": load(site / "road.geojson")}
    dig = {"MASK_FIELD": "name", "LOWER_SURFACE": load(site / "formation.tif")}
    run("thickness", CLASSES="Lake clay", **given, **dig)
    run("suggestsamples", CLASSES="Mudstone", COUNT=5, SAMPLES=None, **given)
    QgsProject.instance().removeMapLayer(given["MASK"].id())
    road = load(site / "road.geojson")  # again, to draw it on top
    road.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no"}))
    iface.layerTreeView().refreshLayerSymbology(road.id())
    show_only("Unit suggested samples", "intervals points", "road", "Lake clay thickness")
    window("quantities", classes, (1000, 560))


def soils() -> None:
    run("readtable", INPUT=EXAMPLES / "soils/augers.csv", CRS=CRS, STYLE_FIELD="soil")
    dem = load(EXAMPLES / "soils/dem.tif")
    run("auto", DEM=dem, GRID_LIKE=dem)
    window("soils", dem, (1000, 620))


def imagery() -> None:
    image = load(EXAMPLES / "landcover/image.tif")
    areas = load(EXAMPLES / "landcover/areas.geojson")
    outline = {"style": "no", "outline_color": "#1f2933", "outline_width": "0.4"}
    areas.renderer().setSymbol(QgsFillSymbol.createSimple(outline))
    iface.layerTreeView().refreshLayerSymbology(areas.id())
    colours = EXAMPLES / "landcover/colours.csv"
    run("auto", INPUT=areas, FIELD="cover", COVARIATES=[image], GRID_LIKE=image, COLOURS=colours)
    show_only("areas", "cover classes")
    window("imagery", image, (1000, 620))


def faulted() -> None:
    folder = EXAMPLES / "faulted"
    run("readtable", INPUT=folder / "bedding.csv", CRS=CRS)
    run("readtable", INPUT=folder / "outcrops.csv", CRS=CRS, STYLE_FIELD="unit")
    faults = load(folder / "faults.geojson")
    faults.renderer().setSymbol(QgsLineSymbol.createSimple(DARK_LINE))
    run(
        "auto",
        INPUT=layer("outcrops"),
        FAULTS=faults,
        BEDDING=layer("bedding"),
        FAULT_EXEMPT="Alluvium",
    )
    iface.layerTreeView().refreshLayerSymbology(faults.id())
    probabilities = layer("unit probabilities")
    run(
        "polygons", INPUT=probabilities, FAULTS=faults, MINIMUM_AREA=5000, OUTPUT_CONTACTS=loading()
    )
    show_only("faults", "unit contacts", "unit polygons")
    window("faulted", probabilities, (1000, 760))


def walked() -> None:
    folder = EXAMPLES / "faulted"
    run("readtable", INPUT=folder / "outcrops.csv", CRS=CRS, STYLE_FIELD="unit")
    sides = {"CONTACT_LEFT_FIELD": "left", "CONTACT_RIGHT_FIELD": "right"}
    run("auto", INPUT=layer("outcrops"), CONTACTS=load(folder / "contacts.geojson"), **sides)
    probabilities = layer("unit probabilities")
    run("polygons", INPUT=probabilities, MINIMUM_AREA=5000, OUTPUT_CONTACTS=loading())
    show_only("unit contacts", "unit polygons")
    window("contacts", probabilities, (1000, 760))


def corrected() -> None:
    run("readtable", INPUT=EXAMPLES / "soils/augers.csv", CRS=CRS, STYLE_FIELD="soil")
    dem, drawn = load(EXAMPLES / "soils/dem.tif"), load(EXAMPLES / "soils/corrections.geojson")
    corrections = {"CORRECTIONS": drawn, "CORRECTION_FIELD": "soil"}
    run("auto", INPUT=layer("augers"), FIELD="soil", DEM=dem, GRID_LIKE=dem, **corrections)
    show_only("augers", "Uncertain (p < 0.6)", "soil classes")
    window("corrections", dem, (1000, 620))


def update() -> None:
    folder = EXAMPLES / "faulted"
    run("readtable", INPUT=folder / "outcrops.csv", CRS=CRS, STYLE_FIELD="unit")
    old = {"OLD_MAP": load(folder / "old_map.tif"), "GROUPS": folder / "old_key.csv"}
    report = Path(run("updatemap", **old)["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    figures = re.findall(r'base64,([^"]+)', report.partition("What has changed")[2])
    side_by_side("update", *(Image.open(BytesIO(b64decode(each))) for each in figures[:2]))


def second_day() -> None:
    run("readtable", INPUT=EXAMPLES / "faulted/outcrops.csv", CRS=CRS, STYLE_FIELD="unit")
    outcrops = layer("outcrops")
    first = outcrops.materialize(QgsFeatureRequest().setLimit(outcrops.featureCount() - 6))
    QgsProject.instance().addMapLayer(first)
    run("auto", INPUT=first, FIELD="unit")
    again = {"PREVIOUS": layer("unit classes"), "OUTPUT_CHANGE": loading()}
    made = run("auto", INPUT=outcrops, FIELD="unit", **again)
    report = Path(made["OUTPUT_REPORT"]).read_text(encoding="utf-8")
    figure = re.findall(r'base64,([^"]+)', report.partition("since the previous edition")[2])[0]
    save(Image.open(BytesIO(b64decode(figure))), "second-day")


def sheets() -> None:
    run("readtable", INPUT=EXAMPLES / "jura/samples.csv", STYLE_FIELD="Rock")
    run("auto", CONVEX_HULL=True)
    made = run("printlayout", SAMPLES=layer("samples"), TITLE="Rocks of the Swiss Jura", PAPER=1)
    sheet("map-sheet", made["OUTPUT"])

    logs = {"INPUT": EXAMPLES / "works/works.ags", "CRS": "EPSG:27700"}
    read = run("readboreholes", **logs, OUTPUT_OBSERVATIONS=loading())
    run("boreholemodel", INPUT=read["OUTPUT"], FIELD="GEOL_GEOL", SET_ASIDE="BH11")
    drawn = {"SAMPLES": read["OUTPUT"], "OBSERVATIONS": read["OUTPUT_OBSERVATIONS"]}
    paper = {"PAPER": 1, "SCALE": 1000, "TITLE": "Old works", "PATTERNS": True}
    made = run("section", HOLES="BH14; BH15; BH16; BH17; BH18", **drawn, **paper)
    sheet("issued-section", made["OUTPUT_FIGURE"])


def steered() -> None:
    """Draw the floor of the old works' buried valley on a section, and model it again."""
    points = run("readboreholes", INPUT=EXAMPLES / "works/works.ags")["OUTPUT"]
    lines = load(EXAMPLES / "works/section.geojson")
    model = {"INPUT": points, "FIELD": "GEOL_GEOL", "SET_ASIDE": "BH11; PR5"}
    cut = {"LINES": lines, "SAMPLES": points, "CORRIDOR": 2, "LOWER_LIMIT": 26}
    made = run("boreholemodel", **model)
    run("section", INPUT=made["OUTPUT_PROBABILITY"], **cut, OUTPUT=loading())
    show_only("GEOL_GEOL sections")
    drawn = digitise("rockhead", {"unit": "Mudstone"}, VALLEY)
    drawn.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "#d4148c", "width": "0.7"}))
    iface.layerTreeView().refreshLayerSymbology(drawn.id())
    window("steer-draw", drawn, (1200, 290))
    made = run("boreholemodel", **model, PICKS=drawn, PICK_FIELD="unit", PICK_LINES=lines)
    after = run("section", INPUT=made["OUTPUT_PROBABILITY"], **cut)
    sheet("steer-section", after["OUTPUT_FIGURE"])


def assessed() -> None:
    """Map Goovaerts' prediction set, and score it at his validation set."""
    for name in ("prediction", "validation"):
        run("readtable", INPUT=EXAMPLES / "jura/samples.csv", STYLE_FIELD="Rock")
        layer("samples").setSubsetString(f""""Set" = '{name}'""")
        layer("samples").setName(name)
    classes = run("auto", INPUT=layer("prediction"), FIELD="Rock", OUTPUT_REPORT=None)["OUTPUT"]
    scored = run("assess", INPUT=classes, POINTS=layer("validation"), FIELD="Rock")
    page("assess", scored["OUTPUT_REPORT"], 1080)


def units() -> None:
    points = run("readboreholes", INPUT=EXAMPLES / "works/works.ags")["OUTPUT"]
    table("works/units", run("assignunits", INPUT=points)["OUTPUT_TABLE"])


def side_by_side(picture: str, left: Image.Image, right: Image.Image) -> None:
    left, right = left.convert("RGB"), right.convert("RGB")
    right = right.resize(
        (right.width * left.height // right.height, left.height), Image.Resampling.LANCZOS
    )
    both = Image.new("RGB", (left.width + right.width, left.height))
    both.paste(left)
    both.paste(right, (left.width, 0))
    save(both, picture)


play(
    first_tutorial,
    second_tutorial,
    soils,
    imagery,
    faulted,
    update,
    second_day,
    walked,
    corrected,
    sheets,
    steered,
    handed_on,
    assessed,
    units,
    front_page,
)
