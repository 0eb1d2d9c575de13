"""The manual is short, its examples run, and its labels and links lead somewhere."""

import json
import os
import re
import subprocess
import textwrap

import geopandas
import numpy as np
import pytest
from as_desktop import run_as_desktop
from geotiffs import JURA_EXTENT, read_raster
from processes import run_python
from surveys import JURA, ROOT

from catfield.algorithms.frame.parameters import folded
from catfield.algorithms.provider import ALGORITHMS
from catfield.scripts import make_maps, make_site
from catfield.standalone import interpolate, read_table

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = ROOT / "docs" / "reference.md"
ITALICS = r"(?<![*\w])\*(\w[^*]*)\*(?!\*)"


def examples(page, language):
    blocks = re.findall(rf"(?ms)^ *```{language}\n(.*?)^ *```", page.read_text(encoding="utf-8"))
    return "\n".join(map(textwrap.dedent, blocks))


ARCHITECTURE = ROOT / "docs" / "architecture.md"
WITHOUT_QGIS = [page for page in PAGES if page != ARCHITECTURE and examples(page, "python")]


@pytest.fixture
def clone(tmp_path):
    """A folder that looks like the repository's root, to be written in."""
    for name in ("examples", "scripts"):
        (tmp_path / name).symlink_to(ROOT / name)
    return tmp_path


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    """Runs commands with a QGIS profile that has the plugin from its ZIP."""
    environment = os.environ | {"CATFIELD_PROFILE": str(tmp_path_factory.mktemp("profile"))}

    def run(commands, folder):
        command = ["bash", "-ec", commands.replace("scripts/", f"{ROOT}/scripts/")]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_the_architecture_pages_method_and_job_work(qgis_processing, tmp_path):
    made = {}
    exec(examples(ARCHITECTURE, "python"), made)
    samples, path = read_table(JURA / "samples.csv"), tmp_path / "rock.tif"
    interpolate(samples, "Rock", method=made["Vote"](), cell_size=100, output=path)
    expected = np.bincount(read_raster(path).bands.ravel())[1:].tolist()
    assert made["count"](path).table["cells"].tolist() == expected
    table = run_as_desktop(made["CountAlgorithm"]().create(), INPUT=str(path))["OUTPUT"]
    assert [row["cells"] for row in table.getFeatures()] == expected


@pytest.mark.parametrize("page", WITHOUT_QGIS, ids=lambda page: str(page.relative_to(ROOT)))
def test_python_examples(page, clone):
    scripting = examples(ROOT / "docs" / "scripting.md", "python")
    start = scripting[scripting.index("import numpy") : scripting.index("print(model")]
    done = run_python(start + examples(page, "python"), clone, check=False)
    assert done.returncode == 0, done.stderr


def test_qgis_process_and_the_example_models(shell, clone):
    printed = shell(examples(ROOT / "docs" / "scripting.md", "sh"), clone)
    results = json.JSONDecoder().raw_decode(printed, printed.index("{\n"))[0]["results"]
    assert set(results) >= {"OUTPUT", "OUTPUT_PROBABILITY", "OUTPUT_ZONE", "OUTPUT_REPORT"}
    assert 0.6 < results["ACCURACY_LOW"] < results["ACCURACY"] < results["ACCURACY_HIGH"] < 0.95
    assert {"Argovian", "Sequanian"} <= set(geopandas.read_file(clone / "polygons.gpkg")["class"])
    assert len(geopandas.read_file(clone / "sites.gpkg")) == 10


def test_jura_on_its_own_grid_through_qgis_process(shell, clone, jura):
    left, bottom, right, top = JURA_EXTENT
    points = f"delimitedtext://file://{JURA}/samples.csv?xField=Xloc&yField=Yloc"
    shell(
        f"scripts/qgis-process run catfield:multiquadric -- 'INPUT={points}' FIELD=Rock "
        f"EXTENT={left},{right},{bottom},{top} CELL_SIZE=0.05 OUTPUT=rock.tif OUTPUT_ZONE=zone.tif",
        clone,
    )
    codes = read_raster(clone / "rock.tif").at(jura.points)[0]
    wrong = np.unique(jura.labels)[codes - 1] != jura.truth
    zone = read_raster(clone / "zone.tif").at(jura.points)[0] == 1
    assert wrong.mean() <= 0.27
    assert wrong[zone].mean() >= 2 * wrong[~zone].mean()


def test_the_demo(shell, tmp_path):
    shell("scripts/demo out", tmp_path)
    made = {path.name for path in (tmp_path / "out").iterdir()}
    assert made >= {"rock.tif", "rock.qml", "zone.tif", "map.png", "report.html", "sections.pdf"}
    assert made >= {"sheet.pdf", "solids.gpkg", "solids.dxf"}
    gravel = read_raster(tmp_path / "out" / "gravel.tif")
    x, y = np.random.default_rng(0).uniform(100, (1100, 700), (2000, 2)).T
    true = -np.diff(make_site.surfaces(x, y)[2:4], axis=0)[0]
    mapped = gravel.at(np.column_stack([x + make_site.LEFT, y + make_site.BOTTOM]))[0]
    assert np.abs(mapped - true).mean() < 0.9  # under half a level
    assert mapped.mean() == pytest.approx(true.mean(), rel=0.1)  # the banks lie between holes


def test_the_example_site_is_what_its_script_makes(tmp_path):
    make_site.write(tmp_path)
    for name in ("collars.csv", "intervals.csv", "sections.geojson"):
        assert (tmp_path / name).read_text() == (make_site.FOLDER / name).read_text()
    made, shipped = (read_raster(each / "dem.tif") for each in (tmp_path, make_site.FOLDER))
    np.testing.assert_allclose(made.bands, shipped.bands, atol=0.011)


def test_the_example_surveys_are_what_their_script_makes(tmp_path):
    make_maps.write_soils(tmp_path / "soils")
    make_maps.write_faulted(tmp_path / "faulted")
    tables = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.csv")]
    assert len(tables) == 4
    for table in tables:
        assert (tmp_path / table).read_text() == (make_maps.FOLDER / table).read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_manual_is_under_30_000_words_besides_the_reference():
    pages = set((ROOT / "docs").rglob("*.md")) - {REFERENCE}
    assert sum(len(page.read_text("utf-8").split()) for page in pages) < 30_000


def test_the_steps_use_the_dialogs_own_labels(qgis_processing):
    """In tutorials and tasks, italics are the start of a label, and "Open" names a dialog."""
    algorithms = [each().create() for each in ALGORITHMS]
    names = [each.displayName() for each in algorithms]
    labels = [row.description() for each in algorithms for row in each.parameterDefinitions()]
    labels += [heading for each in algorithms for heading in folded(each.subjects())]
    patterns = ("tutorial*.md", "maps/*.md", "boreholes/*.md", "methods/choosing.md")
    unknown = []
    for page in (page for each in patterns for page in (ROOT / "docs").glob(each)):
        text = " ".join(re.sub(r"(?s)`+.*?`+|\\\*", "", page.read_text("utf-8")).split())
        for known, pattern in ((names, r"Open \*\*(.+?)\*\*"), (labels, ITALICS)):
            unknown += [
                (page.name, quoted)
                for quoted in re.findall(pattern, text)
                if not any(each.startswith(quoted) for each in known)
            ]
    assert not unknown
