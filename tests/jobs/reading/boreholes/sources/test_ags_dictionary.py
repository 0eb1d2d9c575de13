"""What the AGS dictionary says of grids, datums, directions and rows without a base."""

import pyproj
import pytest
from borehole_logs import COLLARS, FORMATS, GEOL, LOCA, LOGS, MIDDLES, USUAL_B2, Read, ags_4


@pytest.fixture
def ags(tmp_path):
    def write(**groups):
        (tmp_path / "site.ags").write_text(ags_4(**{"LOCA": LOCA, "GEOL": GEOL} | groups))
        return tmp_path / "site.ags"

    return write


def placed(x, y, *said, heading="LOCA_GREF"):
    rows = [(f"B{at + 1}", x + 50 * at, y, 20, said[at % len(said)]) for at in range(3)]
    return [f"{LOCA[0]} {heading}", *rows]


def test_the_irish_grid_is_known():
    assert Read(FORMATS / "irish_grid.ags", crs=None).points.crs.to_epsg() == 29903


@pytest.mark.parametrize(
    ("x", "y", "said", "heading", "code"),
    [
        (333000, 374000, "Irish Grid", "LOCA_GREF", 29903),
        (715000, 734000, "OSI", "LOCA_GREF", 2157),
        (500000, 5900000, "ED50 UTM 31N", "LOCA_GREF", 23031),
        (500000, 5900000, "ETRS89 / UTM zone 31N", "LOCA_LLZ", 25831),
        (500000, 6100000, "WGS84 UTM 56S", "LOCA_GREF", 32756),
    ],
)
def test_grids_are_known_by_their_names(ags, x, y, said, heading, code):
    read = Read(ags(LOCA=placed(x, y, said, heading=heading)), crs=None)
    assert read.points.crs.to_epsg() == code


def test_an_unknown_grid_and_a_hole_on_another_are_named(ags):
    assert "LOCA_GREF is “LOCAL”" in Read(ags(LOCA=placed(100, 100, "LOCAL")), crs=None).warnings
    assert "no known CRS" in Read(ags(LOCA=placed(100, 100, "EPSG:99999")), crs=None).warnings
    read = Read(ags(LOCA=placed(450000, 250000, "OSGB", "LOCAL")), crs=None)
    assert "not for B2, LOCAL" in read.warnings


def test_a_crs_that_contradicts_the_file_is_reprojected_to():
    read = Read(FORMATS / "british_grid.ags", crs=32630)
    assert read.place("B2") == pytest.approx((618503, 5778833), abs=3)
    assert "LOCA_GREF says" in read.warnings
    assert not Read(FORMATS / "british_grid.ags", crs=27700).warnings


def test_a_file_that_names_the_wrong_grid_is_overruled(ags):
    read = Read(ags(LOCA=placed(333000, 374000, "OSGB")), crs=29903)  # in Belfast
    assert read.place("B1") == (333000, 374000)
    assert "LOCA_GREF says" in read.warnings


@pytest.mark.parametrize(("said", "datum"), [("OSGB36", 4277), ("WGS84", 4326), ("", 4326)])
@pytest.mark.parametrize("crs", [27700, 4326])
def test_latitude_and_longitude_are_on_their_datum(ags, said, datum, crs):
    rows = [(name, f"51:30:{at}0", "-0:06:00", 20, said) for at, (name, *_) in enumerate(COLLARS)]
    read = Read(ags(LOCA=["LOCA_ID LOCA_LAT LOCA_LON LOCA_GL LOCA_LLZ", *rows]), crs=crs)
    true = pyproj.Transformer.from_crs(datum, crs, always_xy=True).transform(-0.1, 51.5)
    assert tuple(read.xyz[0, :2]) == pytest.approx(true, abs=3 if crs == 27700 else 3e-5)


def test_pits_are_vertical():
    read = Read(FORMATS / "trial_pits.ags", crs=None)
    assert read.levels("TP3") == [("clay", 18.5, 17), ("sand", 17, 14)]
    assert read.place("TP3") == (450130, 250230)


def horn(*angles):
    rows = [(hole, 0, 20, *two) for (hole, *_), two in zip(COLLARS, angles)]
    return ["LOCA_ID HORN_TOP HORN_BASE HORN_ORNT HORN_INCL", *rows]


def test_an_inclination_is_positive_down_however_flat(ags):
    read = Read(ags(HORN=horn((90, 30))))
    assert read.levels("B1")[0] == ("clay", 100, 99)
    assert "point upwards" in Read(ags(HORN=horn((90, -30)))).warnings
    loca = [f"{LOCA[0]} LOCA_ORNT LOCA_INCL", *((*own, 90, 30) for own in COLLARS)]
    assert Read(ags(LOCA=loca)).levels("B1")[0] == ("clay", 100, 99)


@pytest.mark.parametrize("angles", [(999, 90), ("N/S", 90), (400, ""), (999, 60), (0, 270)])
def test_a_bad_angle_does_not_refuse_the_file(ags, angles):
    read = Read(ags(HORN=horn(angles, (0, 90))))
    assert read.middles == MIDDLES
    assert ("B1, HORN_" in read.warnings) == (angles[1] not in (90, ""))


def test_rows_without_a_base_are_remarks_but_for_a_last_stratum(ags):
    rows = [(*own, "") for own in LOGS[:-1]] + [("B3", 6, "", "chalk", "White CHALK")]
    rows += [("B1", 10, "", "", "Continued on Sheet 2"), ("B2", 12, "", "chalk", "End of hole")]
    loca = [f"{LOCA[0]} LOCA_FDEP", *((*own, 20) for own in COLLARS)]
    read = Read(ags(LOCA=loca, GEOL=[f"{GEOL[0]} GEOL_DESC", *rows]))
    assert read.middles == MIDDLES
    assert "2 rows without a base as remarks, such as “Continued on Sheet 2”" in read.warnings


def test_a_continued_row_may_repeat_its_numbers():
    assert Read(FORMATS / "cont_repeats_number.ags", crs=27700).levels("B2") == USUAL_B2
