"""Several investigations: in one folder, in one table, and in layers that the user has merged."""

import pandas
import pytest
import rasterio
from borehole_logs import (
    COLLARS,
    FORMATS,
    GEOL,
    JOINED,
    LOCA,
    LOGS,
    MIDDLES,
    Read,
    ags_4,
    write_csv,
)
from spreadsheets import write_xlsx, xlsx_rows

from catfield.core import CatfieldError
from catfield.standalone import borehole_model, read_boreholes

EAST = [(name, x + 1000, y, z - 50) for name, x, y, z in COLLARS]


def folder(path, **options):
    return Read(None, folder=path, **options)


def test_two_holes_of_one_name_among_points():
    read = Read(FORMATS / "two_jobs_points.csv")
    places = {(hole, x, y) for hole, (x, y, _) in zip(read["hole"], read.xyz)}
    assert len(places) == len(set(read["hole"])) == 4
    assert {("BH1", 500100, 5600100), ("BH1 (2)", 500130, 5600230)} <= places


def test_the_tables_may_call_the_investigation_differently():
    read = Read(FORMATS / "two_jobs_logs.csv", collars=FORMATS / "two_jobs_collars.csv")
    assert len(set(read["hole"])) == 4
    assert read.levels("South/BH1")[0] == ("clay", 18.5, 17)
    assert read.place("South/BH1") == (500130, 5600230)


def test_one_name_in_many_may_repeat(csv):
    holes = [("N", f"H{at}", 500000 + 10 * at, 5600000, at) for at in range(30)]
    holes.append(("S", "H3", 501000, 5600000, 99))
    logs = [(job, name, 0, 2, "clay") for job, name, *_ in holes]
    read = Read(csv("report,hole,from,to,rock", logs), collars=csv("job,hole,x,y,z", holes, "c"))
    assert {"H2", "N/H3", "S/H3"} < set(read["hole"])
    assert read.xyz[read["hole"].index("S/H3")].tolist() == [501000, 5600000, 98]


def test_tables_that_were_pasted_together_are_matched_in_order(csv):
    collars = csv("hole,x,y,z", COLLARS + EAST, "c")
    read = Read(csv("hole,from,to,rock", LOGS + LOGS[:3]), collars=collars)
    assert "took the first: B2; B3" in read.warnings
    assert (read.levels("B1")[0], read.levels("B1 (2)")[0]) == (("clay", 100, 98), ("clay", 50, 48))


def test_a_folder_may_mix_ags_and_tables(tmp_path):
    spt = ["LOCA_ID ISPT_TOP ISPT_NVAL", ("B1", 1, 7)]
    (tmp_path / "north.ags").write_text(ags_4(LOCA=LOCA, GEOL=GEOL, ISPT=spt))
    write_csv(tmp_path / "east logs.csv", "Hole,From (ft),To (ft),Lithology", LOGS)
    write_csv(tmp_path / "east collars.csv", "Hole,X,Y,RL (m)", EAST)
    write_csv(tmp_path / "east spt.csv", "Hole,Depth (m),N", [("B1", 2, 9)])
    write_csv(tmp_path / "east assays.csv", "Hole,From,To,Au", [("B1", 0, 1, 3), ("B2", 0, 1, 4)])
    rows = [("C" + own[0], own[1] + 50, *own[2:]) for own in JOINED]
    header = ("Hole", "X", "Y", "RL", "From", "To", "Lithology")
    write_xlsx(tmp_path / "west.xlsx", {"a": xlsx_rows([header, *rows]), "b": xlsx_rows([("Hi",)])})
    (tmp_path / "report.pdf").write_bytes(b"%PDF-1.4")
    read = folder(tmp_path, with_observations=True)
    assert read.points.groupby("source").hole.nunique().to_dict() == dict.fromkeys(
        ["east logs.csv", "north.ags", "west.xlsx"], 3
    )
    assert read.levels("B1 (north)")[0] == read.levels("CB1")[0] == ("clay", 100, 98)
    assert read.levels("B1 (east logs)")[0] == ("clay", 50, 49.39)
    assert read.observations[["hole", "value"]].values.tolist() == [
        ["B1 (east logs)", 9],
        ["B1 (north)", 7],
    ]
    assert "report.pdf" in read.warnings
    assert "east assays.csv" in read.warnings


def test_logs_take_the_collars_with_the_likest_file_name(tmp_path):
    for job, collars in (("2019", COLLARS), ("2024", EAST)):
        write_csv(tmp_path / f"holes_{job}.csv", "hole,x,y,rl", collars)
        write_csv(tmp_path / f"strata_{job}.csv", "hole,from,to,rock", LOGS)
    read = folder(tmp_path)
    assert read.field == "rock"
    assert read.place("B2 (strata_2024)") == EAST[1][1:3]
    assert read.place("B2 (strata_2019)") == COLLARS[1][1:3]


def test_each_hole_may_have_a_table_of_its_own(tmp_path, collars):
    for hole, *_ in COLLARS:
        write_csv(tmp_path / f"{hole}.csv", "from,to,rock", [r[1:] for r in LOGS if r[0] == hole])
    read = folder(tmp_path)
    assert read.middles == MIDDLES
    assert read["source"] == [f"{hole}.csv" for hole in read["hole"]]
    assert not read.warnings


def test_files_on_different_grids_come_out_on_one(tmp_path):
    for name, grid, x, y in (("a", "OSI", 333000, 374000), ("b", "ITM", 733000, 874000)):
        holes = [(own[0], x + 9 * at, y, 5, grid) for at, own in enumerate(COLLARS)]
        (tmp_path / f"{name}.ags").write_text(
            ags_4(LOCA=[f"{LOCA[0]} LOCA_GREF", *holes], GEOL=GEOL)
        )
    read = folder(tmp_path, crs=None)
    alone = Read(tmp_path / "b.ags", crs=None).points.to_crs(read.points.crs).geometry[0]
    assert read.place("B1 (b)") == pytest.approx((alone.x, alone.y), abs=0.5)


def test_a_hole_in_two_files_stays_one_and_a_bad_file_is_named(tmp_path):
    for name in ("draft", "final"):
        (tmp_path / f"{name}.ags").write_text(ags_4(LOCA=LOCA, GEOL=GEOL))
    (tmp_path / "empty.ags").write_text(ags_4(LOCA=LOCA))
    read = folder(tmp_path)
    assert set(read["hole"]) == {"B1", "B2", "B3"}
    assert "B1, in draft.ags and final.ags" in read.warnings
    assert "empty.ags has no rows in the group GEOL" in read.warnings


def test_a_folder_without_logs_is_refused(tmp_path):
    with pytest.raises(CatfieldError, match="has no AGS"):
        folder(tmp_path)
    (tmp_path / "a.ags").write_text(ags_4(LOCA=LOCA))
    with pytest.raises(CatfieldError, match=r"a.ags has no rows"):
        folder(tmp_path)
    with pytest.raises(CatfieldError, match=r"INPUT.*FOLDER"):
        read_boreholes()


def test_no_output_replaces_a_file_in_the_folder(tmp_path, logs, collars):
    with pytest.raises(CatfieldError, match=r"lithology.csv"):
        folder(tmp_path, output=logs)
    assert folder(tmp_path, output=tmp_path / "points.gpkg").middles == MIDDLES


@pytest.mark.parametrize("lacking", [[], ["source", "depth", "top_along", "base_along"]])
def test_merged_layers_give_the_model_of_renamed_holes(tmp_path, csv, logs, lacking):
    one, other = (
        Read(logs, collars=csv("hole,x,y,rl", own, "c"), step=1).points for own in (COLLARS, EAST)
    )
    same, renamed = (
        pandas.concat([one, own], ignore_index=True).drop(columns=lacking)
        for own in (other, other.assign(hole=other.hole + " (2)"))
    )
    results = []
    for at, points in enumerate((same, renamed)):
        path = tmp_path / f"{at}.tif"
        model = borehole_model(points, "rock", cell_size=200, level_step=10, output=path)
        with rasterio.open(path) as raster:
            results.append((raster.read().tolist(), model.warnings))
    assert results[0][0] == results[1][0]
    assert any("B1 (2)" in own and "more than one position" in own for own in results[0][1])


def test_a_missing_collar_does_not_send_logs_to_another_investigation(tmp_path):
    for job, collars in (("north", COLLARS[:2]), ("east", EAST)):
        write_csv(tmp_path / f"{job}_collars.csv", "hole,x,y,rl", collars)
        write_csv(tmp_path / f"{job}_logs.csv", "hole,from,to,rock", LOGS)
    assert folder(tmp_path).place("B1 (north_logs)") == COLLARS[0][1:3]


def test_tables_with_unknown_names_for_their_holes_are_not_one_hole_each(tmp_path):
    write_csv(tmp_path / "a.csv", "Ouvrage,X,Y,Z", COLLARS)
    write_csv(tmp_path / "b.csv", "Ouvrage,from,to,rock", LOGS)
    assert folder(tmp_path).middles == MIDDLES


def test_a_chosen_column_and_collars_apply_to_the_files_that_need_them(tmp_path, collars):
    (path := tmp_path / "all").mkdir()
    (path / "a.ags").write_text(ags_4(LOCA=[LOCA[0], *EAST], GEOL=GEOL))
    rows = [(*own, 99) for own in LOGS]
    write_csv(path / "b.csv", "hole,p,q,rock,to", rows)
    read = folder(path, collars=collars, from_field="p", to_field="q", dip_field="none")
    assert read.levels("B1 (b)")[0] == ("clay", 100, 98)
    assert read.levels("B1 (a)")[0] == ("clay", 50, 48)
    assert "DIP_FIELD was not used" in read.warnings
