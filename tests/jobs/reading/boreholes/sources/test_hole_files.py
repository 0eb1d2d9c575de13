"""GEF, LAS and Petrel's files, with pygef and lasio as the other readers."""

import random
import shutil

import lasio
import numpy as np
import pytest
from borehole_logs import FORMATS, GEOL, LOCA, Read, ags_4, write_csv

from catfield.core import CatfieldError

SOILS = ["Ks1", "Kz3g2", "Zs1", "Zg2", "Gz1", "Vm", "Lz1"]
PETREL = "# Petrel well tops\n# Unit in depth: {}\nVERSION 2\nBEGIN HEADER\n{}\nEND HEADER\n{}\n"


def folder(path, **options):
    return Read(None, folder=path, **options)


def gef(rng, name):
    """Return a borehole as the Dutch national archive writes one."""
    depths = np.cumsum(rng.integers(5, 300, rng.integers(3, 12))) / 100
    rows = [
        f"{top:.2f};{base:.2f};{rng.choice(['-9999.99', '210.00'])};'{rng.choice(SOILS)}';'GR';!"
        for top, base in zip(depths, depths[1:])
    ]
    x, y, z = rng.uniform((1e5, 4e5, -5), (2e5, 5e5, 30)).round(2)
    header = f"""GEFID = 1,1,0\nCOLUMNSEPARATOR = ;\nRECORDSEPARATOR = !\nPROJECTID = P\nCOLUMN = 3
COLUMNINFO = 1, m, Diepte bovenkant laag, 1\nCOLUMNINFO = 2, m, Diepte onderkant laag, 2
COLUMNINFO = 3, mm, Zandmediaan, 8\nCOLUMNVOID = 3, -9999.99\nLASTSCAN = {len(rows)}
REPORTCODE = GEF-BORE-Report,1,0,0\nTESTID = {name}\nXYID = 31000,{x},{y}\nZID = 31000,{z}\nEOH ="""
    return "\n".join([*(f"#{line}" for line in header.splitlines()), *rows])


def las(path, curves, rows, well="XCOORD.M 501300 :\nYCOORD.M 5600400 :\nEKB.M 95 :", step=0):
    lines = ["~Version", "VERS. 2.0:", "WRAP. NO:", "~Well", f"STEP. {step} :", "NULL. -999.25 :"]
    lines += ["WELL. W2 : WELL", well, "~Curve", *(f"{own} :" for own in curves.split()), "~A"]
    path.write_text("\n".join(lines + [" ".join(map(str, row)) for row in rows]))
    return path


def petrel(path, header, rows, unit="m"):
    path.write_text(PETREL.format(unit, header.replace(",", "\n"), "\n".join(rows)))
    return path


@pytest.mark.parametrize("given", [{"source": None, "folder": FORMATS / "gef"}, {}])
def test_gef_from_a_folder_or_one_file(given):
    read = Read(**{"source": FORMATS / "gef" / "B2.gef"} | given, crs=None)
    assert read.levels("B2") == [("Ks1", 15, 11.5), ("Zs1", 11.5, 7), ("Gz1", 7, 2.5)]
    assert (read.place("B2"), read.points.crs.to_epsg()) == ((140180, 450140), 28992)
    assert set(read["source"]) == ({"B1.gef", "B2.gef", "B3.gef"} if given else {"B2.gef"})
    assert set(read["main_material"]) == {"clay", "sand", "gravel"}
    assert not read.warnings


def test_gef_is_read_as_pygef_reads_it(tmp_path):
    pygef = pytest.importorskip("pygef", exc_type=ModuleNotFoundError)  # it needs Python 3.11
    rng = np.random.default_rng(0)
    for at in range(12):
        (tmp_path / f"{at}.GEF").write_text(gef(rng, f"B{at}"))
    read = folder(tmp_path, crs=None)
    for at in range(12):
        theirs = pygef.read_bore(tmp_path / f"{at}.GEF")
        z, place = theirs.delivered_vertical_position_offset, theirs.delivered_location
        columns = ("geotechnicalSoilCode", "upperBoundary", "lowerBoundary")
        rows = zip(*(theirs.data[name] for name in columns))
        assert read.levels(theirs.alias) == [
            (s, round(z - a, 3), round(z - b, 3)) for s, a, b in rows
        ]
        assert read.place(theirs.alias) == (place.x, place.y)
    assert read.points.Zandmediaan.min() == 210


@pytest.mark.parametrize(
    "changes",
    [
        [("#COLUMNSEPARATOR= ;\n", ""), ("#RECORDSEPARATOR= !\n", ""), (";", "  "), ("!", "")],
        [("!\n", "!"), ("'", "")],
        [(";", "|"), ("'GR'", "'z'n | grijs! zo'"), ("\n", "\r\n")],
        [("1, m,", "1, cm,"), ("3.50", "350"), ("8.00", "800"), ("12.50", "1250")],
    ],
)
def test_gef_as_other_programs_write_it(tmp_path, changes):
    text = (FORMATS / "gef" / "B2.gef").read_text()
    for change in changes:
        text = text.replace(*change)
    (tmp_path / "b.txt").write_text(text)
    assert Read(tmp_path / "b.txt", crs=None).levels("B2")[1:] == [
        ("Zs1", 11.5, 7),
        ("Gz1", 7, 2.5),
    ]


def test_a_cone_test_is_named_and_does_not_stop_the_boreholes(tmp_path):
    path = shutil.copytree(FORMATS / "gef", tmp_path / "gef")
    (path / "S1.gef").write_text((path / "B1.gef").read_text().replace("BORE", "CPT"))
    (path / "other.gef").write_text((path / "B1.gef").read_text().replace("140100", "141100"))
    read = folder(path, crs=None)
    assert "S1.gef: This is a GEF-CPT-REPORT" in read.warnings
    assert set(read["hole"]) == {"B1 (B1)", "B1 (other)", "B2", "B3"}


@pytest.mark.parametrize("given", [{"source": None, "folder": FORMATS / "las"}, {}])
def test_las_from_a_folder_or_one_file(given):
    read = Read(**{"source": FORMATS / "las" / "W2.las"} | given, step=None)
    own = read.points[read.points.hole == "W2"]
    assert [point.z for point in own.geometry] == pytest.approx(-705 - np.arange(9) / 2)
    assert own[read.field].tolist() == [1, 1, 1, 2, 2, 2, 2, 3, 3]
    assert (read.field, read.place("W2")) == ("FACIES", (501300, 5600400))
    assert len(set(read["hole"])) == (3 if given else 1)
    assert not read.warnings


@pytest.mark.parametrize("seed", range(8))
def test_las_is_read_as_lasio_reads_it(tmp_path, seed):
    rng, unit = np.random.default_rng(seed), ["m", "ft"][seed % 2]
    depths = (rng.integers(100, 900) + np.arange(60) * rng.choice([0.5, 0.1524]))[
        :: (-1) ** (seed // 4)
    ]
    made = lasio.LASFile()
    made.well["WELL"].value = "15/9-F 1"
    for name, value in (("X", 435000), ("Y", 6478000), ("EKB", 25)):
        made.well[name] = lasio.HeaderItem(name, "m", value)
    made.append_curve("DEPT", depths, unit)
    for at in range(9):
        made.append_curve(f"C{at}", rng.normal(size=60), "v/v")
    made.append_curve("LITH", np.repeat(rng.choice([1, 2, 30000, np.nan], 12), 5))
    made.write(str(tmp_path / "w.las"), version=[2, 2, 1.2][seed % 3], wrap=seed % 4 > 1)
    theirs, read = lasio.read(tmp_path / "w.las"), Read(tmp_path / "w.las", step=None)
    order = [at for at in np.argsort(theirs.index) if np.isfinite(theirs["LITH"][at])]
    assert read["LITH"] == theirs["LITH"][order].tolist()
    assert read.xyz[:, 2] == pytest.approx(25 - theirs.depth_m[order], abs=1e-3)
    assert set(read["hole"]) == {theirs.well["WELL"].value}


def test_a_discrete_log_holds_from_each_depth_to_the_next(tmp_path):
    rows = [(800, '"Fine sand"'), (812.5, "Shale"), (850, -999.25)]
    read = Read(las(tmp_path / "w.las", "DEPT.m Facies.", rows))
    assert read.levels("W2") == [("Fine sand", -705, -717.5), ("Shale", -717.5, -755)]


def test_a_well_follows_its_curves_of_positions(tmp_path):
    depths = np.arange(0, 300.0)
    bent = np.column_stack([5e5 + 600 * (1 - np.cos(depths / 600)), 56e5 + 0 * depths])
    bent = np.column_stack([bent, 20 - 600 * np.sin(depths / 600)])
    rows = np.column_stack([depths, bent, depths // 100])
    path = las(tmp_path / "w.las", "DEPT.m X_LOC. Y_LOC. Z_LOC. FACIES.", rows[1:], "", 1)
    assert Read(path, step=None).xyz == pytest.approx(bent[1:], abs=1.5)


@pytest.mark.parametrize(
    ("well", "curve"),
    [("EKB.M 95 :", "GR."), ("APD.F 10 :\nEPD.M 91.952 :", "GR."), ("", "TVDSS.m")],
)
def test_a_well_without_coordinates_takes_its_collar_and_keeps_its_heights(tmp_path, well, curve):
    path = las(tmp_path / "w.las", f"DEPT.m {curve} FACIES.", [(800, 705, 1), (810, 715, 2)], well)
    with pytest.raises(CatfieldError, match="COLLARS"):
        Read(path)
    path.write_text(path.read_text() + "\n850 755 -999.25")
    heads = petrel(tmp_path / "heads", "Name,Surface X,Surface Y,Well datum value", ['"W2" 5 7 90'])
    for read in (Read(path, collars=heads), folder(tmp_path)):
        assert read.levels("W2") == [(1, -705, -715), (2, -715, -755)]
        assert read.place("W2") == (5, 7)


@pytest.mark.parametrize(
    ("well", "code", "place"),
    [
        ("LATI.DEG 58.5 :\nLONG.DEG 1.25 :\nGDAT. ED50 :", 4230, (1.25, 58.5)),
        ("LAT . 58 30' 00\" N :\nLON . 1:15:00 W : east", 4326, (-1.25, 58.5)),
        ("LOC . X = 435000.5, Y = 6478000 :\nEPSG. 23031 :", 23031, (435000.5, 6478000)),
    ],
)
def test_a_header_may_place_a_well_in_other_ways(tmp_path, well, code, place):
    rows = [(800, 1), (801, 1), (802, 2)]
    read = Read(las(tmp_path / "w.las", "DEPT.m FACIES.", rows, well), crs=None)
    assert (read.points.crs.to_epsg(), read.place("W2")) == (code, place)


def test_a_well_without_classes_is_refused(tmp_path):
    with pytest.raises(CatfieldError, match="No curve holds classes among DEPT, GR"):
        Read(las(tmp_path / "w.las", "DEPT.m GR.API", [(800, 50), (801, 60)]))


def test_petrel_well_tops():
    read = Read(FORMATS / "petrel_well_tops.txt")
    *closed, last = read.levels("W2")
    assert closed == [("Upper Marl", -705, -865), ("Red Sandstone", -865, -985)]
    assert last[:2] == ("Rock Salt", -985)


@pytest.mark.parametrize(("unit", "factor"), [("m", 1), ("ft", 0.3048)])
def test_a_deviated_well_runs_through_its_picks_and_ends_at_its_total_depth(tmp_path, unit, factor):
    rows = [
        '500300 5600000 -1400 1600 Other "TD" "A 1" 12',
        '500000 5600000 -1000 1050 Horizon "Chalk" "A 1" -999',
        '500075 5600000 -1100 1175 Fault "F1" "A 1" 70',
        '500150 5600000 -1200 1300 Horizon "Marl" "A 1" 5',
        '501000 5600000 -900 950 Horizon "Chalk" "B" 5',
    ]
    read = Read(petrel(tmp_path / "tops", "X,Y,Z,MD,Type,Surface,Well,Dip angle", rows, unit))
    ends = np.array([own[1:] for own in read.levels("A 1")])
    assert ends == pytest.approx(factor * np.array([[-1000, -1200], [-1200, -1440]]))
    assert read.levels("B")[0][1] == pytest.approx(-900 * factor)
    assert "F1" in read.warnings


def test_tops_may_lack_their_depths_or_their_places(tmp_path):
    rows = [f"{at} 0 {z} {name} W{at}" for at in (1, 900) for z, name in ((-5, "A"), (-9, "B"))]
    assert Read(petrel(tmp_path / "z", "X,Y,Z,Surface,Well", rows)).levels("W1")[0] == ("A", -5, -9)
    path = petrel(tmp_path / "md", "MD,Surface,Well", ["25 A W1", "29 B W1"])
    collars = write_csv(tmp_path / "c.csv", "well,x,y,kb", [("W1", 1, 0, 20)])
    assert Read(path, collars=collars).levels("W1")[0] == ("A", -5, -9)


def damaged(text, rng):
    pieces = ["", *"\"',;!#~.:-=\n 0", "nan", "1e308", "-999.25", "é", "9" * 30]
    for _ in range(rng.randint(1, 4)):
        at, lines = rng.randrange(len(text) + 1), text.splitlines(keepends=True)
        if rng.random() < 0.3 and lines:
            lines[rng.randrange(len(lines))] = rng.choice(["", *lines])
            text = "".join(lines)
        else:
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 2, 8, 60]) :]
    return text


@pytest.mark.parametrize(
    "name", ["gef/B2.gef", "las/W2.las", "petrel_well_tops.txt", "trial_pits.ags"]
)
def test_a_damaged_file_is_read_or_refused_in_words(tmp_path, name):
    rng, path = random.Random(0), tmp_path / "damaged.txt"
    for _ in range(40):
        path.write_text(damaged((FORMATS / name).read_text(), rng), encoding="utf-8")
        try:
            assert np.isfinite(Read(path, crs=None).xyz).all()
        except CatfieldError as error:
            assert "damaged.txt" in str(error)


def test_wells_may_call_their_facies_differently(tmp_path):
    for at, curve in enumerate(("Facies", "LITH")):
        rows = [(800, 1 + at), (810, 5), (850, -999.25)]
        las(tmp_path / f"{at}.las", f"DEPT.m {curve}.", rows, f"X.m {500 + 90 * at} :\nY.m 700 :")
    read = folder(tmp_path)
    assert read[read.field] == [1, 5, 2, 5]
    assert "0.las: No collar has a height" in read.warnings


@pytest.mark.parametrize("seed", range(5))
def test_the_same_logs_come_back_from_a_folder_of_every_format(tmp_path, seed):
    rng, true = np.random.default_rng(seed), {}
    for at, kind in enumerate(rng.permutation(["gef", "las", "petrel", "ags", "csv"] * 2)):
        name, (x, y, z) = f"H{at}", rng.uniform((1e5, 4e5, 5), (2e5, 5e5, 30)).round(1)
        depths = np.cumsum(rng.integers(1, 40, rng.integers(3, 5))) / 4
        rows = list(zip(depths, depths[1:], rng.permutation(SOILS)))
        true[name] = [(soil, round(z - a, 3), round(z - b, 3)) for a, b, soil in rows], (x, y)
        path, picks = tmp_path / f"{at}.{kind}", [(a, soil) for a, _, soil in rows]
        if kind == "gef":
            head = gef(rng, name).split("#XYID")[0]
            head += f"#XYID=31000,{x},{y}\n#ZID=31000,{z}\n#EOH=\n"
            path.write_text(head + "\n".join(f"{a};{b};1;'{soil}';!" for a, b, soil in rows))
        elif kind == "las":
            well = f"X.m {x} :\nY.m {y} :\nKB.m {z} :"
            las(path, "DEPT.m LITH.", [*picks, (depths[-1], -999.25)], well)
            path.write_text(path.read_text().replace("W2", name))
        elif kind == "petrel":
            lines = [
                f"{x} {y} {z - a} {a} {soil} {name}" for a, soil in [*picks, (depths[-1], "TD")]
            ]
            petrel(path, "X,Y,Z,MD,Surface,Well", lines)
        elif kind == "ags":
            strata = [GEOL[0], *((name, *row) for row in rows)]
            path.write_text(ags_4(LOCA=[LOCA[0], (name, x, y, z)], GEOL=strata))
        else:
            write_csv(path, "hole,x,y,rl,from,to,rock", [(name, x, y, z, *row) for row in rows])
    read = folder(tmp_path, crs=28992)
    assert {name: (read.levels(name), read.place(name)) for name in read["hole"]} == true
