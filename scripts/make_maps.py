"""Write the manual's made-up surveys, in examples/soils, faulted and landcover."""

from __future__ import annotations

from pathlib import Path

import geopandas
import numpy as np
import pandas
import rasterio
from scipy import ndimage
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point, Polygon

from catfield.benchmarks.maps.faulted_maps import COVER, PLUTON, made_up
from catfield.benchmarks.maps.imagery import imagery
from catfield.benchmarks.maps.old_maps import spoilt
from catfield.benchmarks.maps.walked_maps import true_contacts
from catfield.core.base.arrays import Array, Floats

FOLDER = Path(__file__).parents[1] / "examples"
CORNER, CRS = np.array([560_000, 5_720_000]), "EPSG:25832"


def write_soils(folder: Path) -> None:
    """Write a DEM of 4 × 3 km, and 160 augers whose soils follow its shape."""
    rng, cell, shape = np.random.default_rng(3), 20, (150, 200)

    def noise(scale: float) -> Floats:
        field = ndimage.gaussian_filter(rng.normal(size=shape), scale)
        return field / field.std()

    heights = 180 + 32 * np.sqrt(noise(20) ** 2 + 0.02) + 12 * noise(30) + 2.2 * noise(5)
    slope = np.hypot(*np.gradient(heights, cell))
    raised = heights - ndimage.gaussian_filter(heights, 10) + noise(4)
    kinds = {
        "Gleysol": raised < np.quantile(raised, 0.16),
        "Leptosol": slope + 0.008 * noise(4) > np.quantile(slope, 0.82),
        "Luvisol": (raised > 1) & (noise(35) > -0.3),
    }
    soils = np.select(list(kinds.values()), list(kinds), "Cambisol")
    row, column = np.divmod(rng.choice(soils.size, 160, replace=False), shape[1])
    places = cell * np.column_stack([column + 0.5, shape[0] - row - 0.5])
    _write_points(folder / "augers.csv", places, soil=soils[row, column])
    _write_raster(folder / "dem.tif", np.round(heights * 16).astype("float32") / 16, cell)


def write_faulted(folder: Path) -> None:
    """Write 400 outcrops on 5 × 5 km of folded beds, with all else that is known of them."""
    known, side = made_up(4), 5000
    rows = np.random.default_rng(0).choice(len(known.classes), 400, replace=False)
    names = {PLUTON: "Granite", COVER: "Alluvium"}
    units = np.array([names.get(code, f"Unit {code}") for code in known.classes[rows]])
    _write_points(folder / "outcrops.csv", side * known.coords[rows], unit=units)
    strike, dip = known.bedding[:, 2:].round().astype(int).T
    _write_points(folder / "bedding.csv", side * known.bedding[:, :2], strike=strike, dip=dip)
    lines = [LineString(np.round(side * line + CORNER)) for line in known.faults]
    geopandas.GeoSeries(lines, crs=CRS).to_file(folder / "faults.geojson")

    truth = np.rot90(known.classes.reshape(300, 300))
    old = spoilt(truth, "patchy", np.random.default_rng(4)).astype("uint8")
    _write_raster(folder / "old_map.tif", old, side / len(old))
    codes = np.unique(old)
    key = {"code": codes, "unit": [names.get(code, f"Unit {code}") for code in codes]}
    pandas.DataFrame(key).to_csv(folder / "old_key.csv", index=False)

    stretches = list(true_contacts(known.classes.reshape(300, 300).T))
    walked = [stretches[at] for at in np.random.default_rng(0).permutation(len(stretches))[:30]]
    lines = [LineString(np.round((line + 0.5) * side / 300 + CORNER)) for line, _ in walked]
    sides = [[names.get(code, f"Unit {code}") for code in pair] for _, pair in walked]
    contacts = geopandas.GeoDataFrame(sides, columns=["left", "right"], geometry=lines, crs=CRS)
    contacts.set_geometry(contacts.simplify(3)).to_file(folder / "contacts.geojson")


def write_corrections(folder: Path) -> None:
    """Write a quarry, which is no soil of the augers', and a wet hollow that they missed."""
    quarry = np.array([[2500, 1750], [3050, 1600], [3350, 1900], [3250, 2350], [2700, 2300]])
    circle = np.array(Point(0, 0).buffer(1, 4).exterior.coords)
    hollow = np.round(circle @ [[380, 140], [-60, 170]] + np.array([900, 800]))
    shapes = [Polygon(ring + CORNER) for ring in (quarry, hollow)]
    drawn = geopandas.GeoDataFrame({"soil": ["Quarry", "Gleysol"]}, geometry=shapes, crs=CRS)
    drawn.to_file(folder / "corrections.geojson")


def write_landcover(folder: Path) -> None:
    """Write an image of fields, woods and lakes, and four training areas for each class."""
    rng, cell, shape = np.random.default_rng(5), 20, (120, 160)
    cells, names = np.indices(shape).reshape(2, -1).T, ["Arable", "Grass", "Forest", "Water"]
    parcel = cKDTree(rng.random((110, 2)) * shape).query(cells, p=1)[1].reshape(shape)
    wet = ndimage.gaussian_filter(rng.normal(size=shape), 7)
    classes = np.where(wet > np.quantile(wet, 0.89), 3, rng.integers(3, size=110)[parcel])
    areas = []
    for code, name in enumerate(names):
        room = ndimage.distance_transform_edt(np.pad(classes == code, 1))[1:-1, 1:-1].ravel()
        for _ in range(4):
            chosen = rng.choice(np.flatnonzero(room >= min(6, room.max())))
            row, column = centre = cells[chosen]
            middle = Point(CORNER + cell * np.array([column + 0.5, shape[0] - row - 0.5]))
            areas.append((name, middle.buffer(cell * (room[chosen] // 1.5 - 0.5), cap_style=3)))
            room[np.hypot(*(cells - centre).T) < 14] = 0
    folder.mkdir(exist_ok=True)
    drawn = geopandas.GeoDataFrame(areas, columns=["cover", "geometry"], crs=CRS)
    drawn.to_file(folder / "areas.geojson")
    colours = {"class": names, "colour": ["#e6cf8b", "#a6cf7a", "#2f6b45", "#5b9bd5"]}
    pandas.DataFrame(colours).to_csv(folder / "colours.csv", index=False)
    bands = (imagery(classes, 0.25, rng) / 12).clip(0, 255).astype("uint8")
    _write_raster(folder / "image.tif", bands, cell)


def _write_raster(path: Path, cells: Array, size: float) -> None:
    cells = cells.reshape(-1, *cells.shape[-2:])
    count, height, width = cells.shape
    place = rasterio.transform.from_origin(CORNER[0], CORNER[1] + size * height, size, size)
    profile = {"height": height, "width": width, "count": count, "dtype": cells.dtype}
    with rasterio.open(path, "w", transform=place, crs=CRS, compress="lzw", **profile) as file:
        file.write(cells)


def _write_points(path: Path, places: Floats, **columns: Array) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    x, y = np.round(places + CORNER).astype(int).T
    pandas.DataFrame({"x": x, "y": y, **columns}).to_csv(path, index=False)


if __name__ == "__main__":
    write_soils(FOLDER / "soils")
    write_corrections(FOLDER / "soils")
    write_faulted(FOLDER / "faulted")
    write_landcover(FOLDER / "landcover")
