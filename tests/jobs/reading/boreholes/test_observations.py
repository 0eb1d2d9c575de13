"""Water, screens and SPT values, from AGS groups and from sheets."""

import numpy as np
import pytest
from borehole_logs import COLLARS, GEOL, LOCA, LOGS, MIDDLES, Read, ags_4
from spreadsheets import write_xlsx, xlsx_rows

OF_COLLARS = [("Hole", "Easting", "Northing", "RL"), *COLLARS]
OF_LOGS = [("Hole", "From", "To", "Lithology"), *LOGS]
IN_B1 = [
    ("SPT", 12, 1.5),
    ("standing level", 97.5, 2.5),
    ("water strike", 96, 4),
    ("screen top", 3, 5),
    ("screen base", 3, 8),
]


def observed(path, **options):
    read = Read(path, with_observations=True, **options)
    found = read.observations
    heights = {name: z for name, _, _, z in COLLARS}
    assert [own.z for own in found.geometry] == pytest.approx(found.hole.map(heights) - found.depth)
    assert read.middles == MIDDLES
    return read, list(zip(found.kind, found.value, found.depth))


@pytest.fixture
def book(tmp_path):
    def write(sheets):
        sheets = {"Holes": OF_COLLARS} | sheets | {"Sheet9": OF_LOGS}
        return write_xlsx(tmp_path / "site.xlsx", {k: xlsx_rows(v) for k, v in sheets.items()})

    return write


def test_ags_4(tmp_path):
    groups = {
        "WSTG": ["LOCA_ID WSTG_DPTH:m", ("B1", "4.00"), ("B2", ""), ("B9", 3)],
        "WSTD": ["LOCA_ID WSTG_DPTH WSTD_NMIN WSTD_POST", ("B1", 4, 20, 2.5), ("B1", 4, 5, 3.6)],
        "ISPT": [
            "LOCA_ID ISPT_TOP ISPT_NVAL ISPT_REP",
            ("B1", 1.5, 12, ""),
            ("B3", 9, "", "50/75"),
        ],
        "PIPE": [
            "LOCA_ID PIPE_TOP PIPE_BASE PIPE_TYPE",
            ("B1", 0, 5, "PLAIN"),
            ("B1", 5, 8, "SLOTTED"),
        ],
        "MONG": ["LOCA_ID MONG_TRZ MONG_BRZ", ("B1", 4, 9), ("B2", 6, 7)],
        "MOND": [
            "LOCA_ID MOND_TYPE MOND_RDNG MOND_DTIM",
            *(("B2", *own, "2020-01-02") for own in (("WDEP", 1), ("GOX", 20), ("WDEP", "Dry"))),
        ],
    }
    (tmp_path / "a.ags").write_text(ags_4(LOCA=LOCA, GEOL=GEOL, **groups))
    read, found = observed(tmp_path / "a.ags")
    in_b2 = [("standing level", 109, 1), ("screen top", 1, 6), ("screen base", 1, 7)]
    assert found[:-1] == IN_B1 + in_b2
    assert np.isnan(found[-1][1])
    assert read.observations.remark.iloc[-1] == "50/75"
    assert read.observations.date.iloc[5] == "2020-01-02"
    assert "B9" in read.warnings
    assert not Read(tmp_path / "a.ags").warnings


def test_ags_3(tmp_path):
    groups = {
        "HOLE": ["HOLE_ID HOLE_NATE HOLE_NATN HOLE_GL", *COLLARS],
        "GEOL": ["HOLE_ID GEOL_TOP GEOL_BASE GEOL_GEOL", *LOGS],
        "WSTK": ["HOLE_ID WSTK_DEP WSTK_NMIN WSTK_POST", ("B1", 4, 5, 3), ("B1", 4, 20, 2.5)],
        "ISPT": ["HOLE_ID ISPT_TOP ISPT_NVAL", ("B1", 1.5, 12)],
        "PREF": ["HOLE_ID PREF_TRPS PREF_BRPS", ("B1", 5, 8)],
    }
    rows = [
        row
        for name, (headings, *own) in groups.items()
        for row in ([f"**{name}"], [f"*{each}" for each in headings.split()], *own)
    ]
    (tmp_path / "a.ags").write_text("\n".join(",".join(f'"{c}"' for c in row) for row in rows))
    assert observed(tmp_path / "a.ags")[1] == IN_B1


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "SPT": [("Hole", "Depth", "N", "Soil type"), ("B1", 1.5, 12, "cohesive")],
            "Water strikes": [("Hole", "Depth (m)", "Rose to (m)"), ("B1", 4, 2.5)],
            "Screens": [("Hole", "From", "To"), ("B1", 5, 8)],
        },
        {
            "A": [("Hole", "Top", "Base", "SPT N"), ("B1", 1.5, 1.95, 12)],
            "B": [
                ("Hole", "Water strike (m bgl)", "SWL (mAOD)"),
                ("B1", 4, 97.5),
                ("B2", "Dry", ""),
            ],
            "C": [("Hole", "Screen top", "Screen bottom"), ("B1", 5, 8)],
        },
        {
            "D": [
                ("Hole", "Depth", "Test", "Value"),
                ("B1", 1.5, "SPT", 12),
                ("B1", 2, "pH", 7),
            ],
            "Groundwater": [("Hole", "Type", "Depth"), ("B1", "Strike", 4), ("", "Standing", 2.5)],
            "E": [
                ("Hole", "From", "To", "Part"),
                ("B1", 0, 5, "plain"),
                ("B1", 5, 8, "slotted"),
            ],
        },
    ],
)
def test_sheets_are_known_by_their_names_columns_or_cells(book, sheets):
    assert observed(book(sheets))[1] == IN_B1
    assert Read(book(sheets)).middles == MIDDLES


@pytest.mark.parametrize(("level", "said"), [(97.5, "heights"), (2.5, "depths")])
def test_a_water_level_beside_the_collars_is_judged_by_its_numbers(book, level, said):
    holes = [(*own, cell) for own, cell in zip(OF_COLLARS, ("Water level", level, "", ""))]
    read, found = observed(book({"Holes": holes}))
    assert found == [IN_B1[1]]
    assert f"Water level as {said}" in read.warnings


def test_an_observation_follows_an_inclined_hole(book):
    holes = [(*own, *((30, 90) if at else ("Dip", "Azimuth"))) for at, own in enumerate(OF_COLLARS)]
    path = book({"Holes": holes, "SPT": [("Hole", "Depth", "N"), ("B1", 4, 12)]})
    point = Read(path, with_observations=True, dips="positive").observations.geometry[0]
    assert point.coords[0] == pytest.approx((500100 + 12**0.5, 5600100, 98))


def test_no_observations_are_a_warning(book):
    read = Read(book({}), with_observations=True)
    assert read.observations.empty
    assert "Found no water" in read.warnings


def test_an_observation_finds_its_hole_among_two_of_one_name(tmp_path):
    sheets = {
        "Holes": [("Job", "Hole", "X", "Y", "RL"), ("N", "B1", 10, 20, 5), ("S", "B1", 90, 20, 7)],
        "Logs": [("Job", *OF_LOGS[0]), *((job, *own) for job in "NS" for own in LOGS[:3])],
        "SPT": [("Job", "Hole", "Depth", "N"), ("S", "B1", 1, 12)],
    }
    path = write_xlsx(tmp_path / "a.xlsx", {name: xlsx_rows(own) for name, own in sheets.items()})
    assert Read(path, with_observations=True).observations.geometry[0].coords[0] == (90, 20, 6)
