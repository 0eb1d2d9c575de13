"""Coordinates in other languages, notations and zones, and columns that only look like them."""

import numpy as np
import pyproj
import pytest

from catfield.core import CatfieldError
from catfield.standalone.gis import as_crs

SOUTH_WEST, NORTH_EAST = [-6.25, -47.51], [6.25, 47.51]


@pytest.mark.parametrize(
    "content",
    [
        "Latitud (Sur);Longitud (Oeste)\n47,51;6,25",
        "Latitude Sud;Longitude Ouest\n47,51;6,25",
        "latitudine_sud;longitudine_ovest\n47,51;6,25",
        "Latitud S;Longitud O\n47,51;6,25",
        "südliche Breite;westliche Länge\n47,51;6,25",
        "Широта (ю.ш.);Долгота (з.д.)\n47,51;6,25",
        "lat;lon\n47,51 Sul;6,25 Oeste",
        "lat;lon\n47°30'36\" ю.ш.;6°15' з.д.",
        "纬度;经度\n南纬47度30分36秒;西经6度15分",
        "Lintang;Bujur\n47°30'36\" LS;6°15' BB",
        "ponto;lat;lon\n1;47º30'36''S;6º15'0''O",
        "lat;lon\n47-30-36S;6-15-00W",
        "lat;lon\n47d30m36S;6d15m00W",
        "lat;lon\n47.51 deg S;6.25 degrees West",
        "lat;a;lon;b\n47.51;South;6.25;West",
        "lat;lon;Hemisphere\n47.51;6.25;SW",
        "N_deg;N_min;E_deg;E_min\n-47;30.6;-6;15",
        "a;lat;b;lon\nS;47.51;W;6.25",
        "lat;lon;lat_hem;lon_hem\n47.51;6.25;S;W",
        "GPSLatitudeRef;GPSLatitude;GPSLongitudeRef;GPSLongitude\nS;47.51;W;6.25",
        "LatD;LatM;LatS;LonD;LonM;LonS\n-47;30;36;-6;15;0",
        "latdeg;londeg;latmin;lonmin\n-47;-6;30.6;15",
        "lat_grados;lat_minutos;lat_segundos;NS;lon_grados;lon_minutos;lon_segundos;EO\n"
        "47;30;36;S;6;15;0;O",
        "Latitude (S);min;sec;Longitude (W);min;sec\n47;30;36;6;15;0",
        "Latitude;;;Longitude;;;n\n-47°;30';36;-6°;15';0;1",
        "lat,NS,lon,EW\n4730.6000,S,00615.0000,W",
        "lat,lon\n4730.600S,00615.000W",
        "lat,lon\n-4730.6,-615.0",
        'id,"lat, lon"\n1,"-47.51, -6.25"',
        'id,LonLat\n1,"(-6.25,-47.51)"',
        "id;Location\n1;-47,51 -6,25",
        "id,where\n1,47°30'36''S 6°15'W",
        "id;where\n1;W 6.25, S 47.51",
        "id,shape\n1,SRID=4326;POINT(-6.25 -47.51)",
        'id,.geo\n1,"{""type"":""Point"",""coordinates"":[-6.25,-47.51]}"',
    ],
)
def test_the_south_west_however_it_is_written(read, content):
    table = read(content)
    assert table.points == [pytest.approx(SOUTH_WEST)]
    assert table.table.default_crs == "EPSG:4326"


@pytest.mark.parametrize(
    "content",
    [
        "Breite;Länge\n47°30'36\"N;6°15'O",
        "Breite (Nord);Länge (Ost)\n47,51;6,25",
        "Breite Grad;Breite Min;Breite Sek;Länge Grad;Länge Min;Länge Sek\n47;30;36;6;15;0",
        "LatD;LatM;LatS;LonD;LonM;LonS\n47;30;36;6;15;0",
        "lat;lon\n47.51N;6.25L",
        "lon;lat;soil\n6.25;47.51;S",
        "lat;lon;aspect\n47.51;6.25;W",
        "Latitude (N/S);Longitude (E/W)\n47.51;6.25",
        "lat;lon;lat_d;lat_m;lon_d;lon_m\n47.51;6.25;1;2;3;4",
        "lat;long;longitude\n47.51;yes;6.25",
        "Länge;Breite;x;y\n1200;400;6.25;47.51",
        "ponto;Latitude (º);Longitude (º)\n1;47.51;6.25",
        "x;y\n6.25 m;47.51m",
        "x;y\n6.25 mE;47.51 mN",
        "XCOLLAR;YCOLLAR\n6.25;47.51",
        "id;geom\n1;POINT M (6.25 47.51 9)",
        "id;geometry\n1;c(6.25, 47.51)",
    ],
)
def test_the_north_east_stays_there(read, content):
    assert read(content).points == [pytest.approx(NORTH_EAST)]


@pytest.mark.parametrize(
    "content, option, value",
    [
        ("lat;lon\n47.51S;6.25O", "hemispheres", "W"),
        ("lat;lon\n47.51S;6.25V", "hemispheres", "sw"),
        ('id,coordinates\n1,"-47.51, -6.25"', "axis_order", "yx"),
        ('id,coordinates\n1,"-6.25, -47.51"', "axis_order", "xy"),
    ],
)
def test_a_doubt_names_the_parameter_that_settles_it(read, content, option, value):
    with pytest.raises(CatfieldError, match=option.upper()):
        read(content)
    assert read(content, **{option: value}).points == [pytest.approx(SOUTH_WEST)]


def test_signs(read):
    assert read("lat,lon\n47.51,6.25", hemispheres="S, W").points == [SOUTH_WEST]
    assert read("lat,lon\n1N,2O\n1N,3W").points == [[2, 1], [-3, 1]]
    assert read("lat_d,lat_m,lon_d,lon_m\n51,30,-0,15").points == [[-0.25, 51.5]]
    with pytest.raises(CatfieldError, match="no longitude and latitude"):
        read("lon,lat\n47.5,120.3")


def test_kilometres_become_the_metres_of_their_crs(read):
    content = "x (km),y (km)\n500.5,5600.25"
    assert read(content, crs=as_crs(32632)).points == [[500_500, 5_600_250]]
    assert read(content).points == [[500.5, 5600.25]]


def test_row_numbers_are_no_easting(read):
    assert read("X,x,y\n1,50,7\n2,53,9\n3,51,4").points == [[50, 7], [53, 9], [51, 4]]


def test_a_grid_of_whole_numbers_is_still_read(read):
    assert read("x,y,long,lat\n1,1,a,b\n2,1,a,b\n3,1,a,b").points == [[1, 1], [2, 1], [3, 1]]


def projected(code, degrees):
    transformer = pyproj.Transformer.from_crs(4326, code, always_xy=True)
    return [transformer.transform(*point) for point in degrees]


@pytest.mark.parametrize(
    "header, row, codes, zones, degrees",
    [
        ("zone,x,y", "{},{},{}", (32632, 32633), ("32N", "33N"), (12, 50)),
        ("Zone,x,y", "{},{},{}", (25832, 25833), ("32", "33"), (12, 50)),
        ("x,y,UTM zone", "{1},{2},{0}", (32632, 32633), ("32T", "33 T"), (12, 46)),
        ("Huso,X,Y", "{},{},{}", (23030, 23029), ("30S", "29S"), (-6, 37)),
        ("Fuso,E,N", "{},{},{}", (31982, 31983), ("22S", "23S"), (-48, -20)),
        ("MGA_Zone,East,North", "{},{},{}", (28355, 28356), ("55", "56"), (150, -30)),
        ("Streifen,RW,HW", "{},{},{}", (31467, 31468), ("3", "4"), (10.5, 50)),
        ("id,RW,HW", "{},{},{}", (31467, 31468), ("a", "b"), (10.5, 50)),
        ("id,x,y", "{},{},{}", (28407, 28408), ("a", "b"), (42, 55)),
        ("x,y", "{} {},{}", (32632, 32633), ("32U", "33U"), (12, 50)),
        ("id,utm", "1,{} {} {}", (32632, 32633), ("32U", "33U"), (12, 50)),
    ],
)
def test_zones_are_brought_into_one(read, header, row, codes, zones, degrees):
    side = 0.05 * np.sign(codes[1] - codes[0])
    places = [(degrees[0] + step, degrees[1]) for step in (-side, side)]
    rows = [row.format(z, *projected(c, [p])[0]) for z, c, p in zip(zones, codes, places)]
    table = read("\n".join([header, *rows]), crs=as_crs(codes[0]))
    np.testing.assert_allclose(table.points, projected(codes[0], places), rtol=0, atol=0.01)


def test_zones_across_the_equator(read):
    places = [(33, 0.1), (33, -0.1)]
    north, south = projected(32636, places)[0], projected(32736, places)[1]
    content = "utm_zone,x,y\n36N,{},{}\n36S,{},{}".format(*north, *south)
    points = read(content, crs=as_crs(32636)).points
    np.testing.assert_allclose(points, projected(32636, places), rtol=0, atol=0.01)


def test_other_zones_are_left_alone(read):
    content = "zone,x,y\n32,500100,5600000\n33,500900,5600100"
    for options in ({}, {"crs": as_crs(32632)}):
        assert read(content, **options).points == [[500100, 5600000], [500900, 5600100]]


@pytest.mark.parametrize("name", ["No", "Grid", "GK"])
def test_numbered_plots_are_no_zones(read, name):
    table = read(f"{name},x,y\n32,700100,5600000\n33,300900,5600100", crs=as_crs(32632))
    assert table.points == [[700100, 5600000], [300900, 5600100]]


def test_a_zone_before_the_easting(read):
    table = read("x,y\n32500171,5600861", crs=as_crs(25832))
    assert table.points == [[500171, 5600861]]
    assert "begin with a zone number (32)" in table.warnings
    assert not read("x,y\n32500171,5600861", crs=as_crs(4647)).warnings


@pytest.mark.parametrize(
    "point, code, cure",
    [
        ("5790861,7500171", 2178, "set X_FIELD to y and Y_FIELD to x"),
        ("456000,139585", 28992, "swapped"),
        ("5600861,500171", 32632, "swapped"),
        ("500171,5600861", 31467, "zone number"),
        ("3500171,5600861", 25832, "without the 3 before the easting"),
        ("1050000,7800000", 25833, ""),
    ],
)
def test_points_outside_the_area_of_their_crs(read, point, code, cure):
    table = read(f"x,y\n{point}", crs=as_crs(code))
    assert table.points == [[float(value) for value in point.split(",")]]
    assert cure in table.warnings
    assert ("outside the area of use" in table.warnings) == bool(cure)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_huge_easting_is_no_zone(read):
    table = read("x,y\n500171,5600861\n1e300,5600900", crs=as_crs(25832))
    assert table.points[0] == [500171, 5600861]
