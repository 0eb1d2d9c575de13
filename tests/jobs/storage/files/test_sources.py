"""The files behind GDAL's addresses."""

from pathlib import Path

import pytest

from catfield.jobs.storage.files.sources import Source, sources_behind


def files(address):
    found = sources_behind([Source(address)])
    return {Path(each.address).name for each in found if each.is_on_disk()}


@pytest.mark.parametrize(
    "address",
    [
        "/vsizip/{}/in/a.shp",
        "/vsizip{}/a.shp",
        "/vsigzip//vsitar/{{{}}}/a.csv.gz",
        "/vsisubfile/0_10,{}",
        "zip://{}!a.shp",
        "vrt://{}?bands=1",
        'HDF5:"{}"://rock',
        "GPKG:{}:rock",
        "<VRTDataset><SourceFilename><![CDATA[{}]]></SourceFilename></VRTDataset>",
    ],
)
def test_the_file_in_an_address(tmp_path, address):
    (tmp_path / "a b.bin").touch()
    assert files(address.format(tmp_path / "a b.bin")) == {"a b.bin"}


def test_a_web_address_is_no_file(tmp_path):
    (tmp_path / "a.tif").touch()
    assert not files(f"/vsicurl/https:/{tmp_path}/a.tif")


def test_vrts_that_name_each_other(tmp_path):
    for name, other in ("ab", "ba"):
        source = f"<SourceFilename>../{tmp_path.name}/{other}.vrt</SourceFilename>"
        (tmp_path / f"{name}.vrt").write_text(f"<VRTDataset>{source}</VRTDataset>")
    assert files(str(tmp_path / "a.vrt")) == {"a.vrt", "b.vrt"}
