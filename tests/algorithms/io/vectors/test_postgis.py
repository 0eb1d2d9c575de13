"""Reading and writing a real PostgreSQL with PostGIS. What arrived is checked with psql."""

import postgres
import pytest
from as_desktop import run_as_desktop
from in_qgis import Log, run
from qgis.core import QgsProcessingException, QgsProcessingUtils, QgsProject, QgsVectorLayer
from writer import LABELS, CancelsHalfWay, appending, rocks

SAMPLES = """
    DROP SCHEMA IF EXISTS work CASCADE; CREATE SCHEMA work;
    ALTER DATABASE survey SET search_path = work, public; SET search_path = work, public;
    CREATE TABLE samples (id serial PRIMARY KEY, "Rock" text, geom geometry(Point, 32632));
    INSERT INTO samples ("Rock", geom)
        SELECT chr(97 + n % 2), ST_SetSRID(ST_Point(n % 100, n / 100), 32632)
        FROM generate_series(1, 5000) n;
    CREATE TABLE other AS SELECT * FROM samples;
"""


@pytest.fixture(scope="session")
def server():
    with postgres.server() as started:
        yield started


@pytest.fixture
def db(server):
    server.sql(SAMPLES)
    return server


def output(db, table, geometry="(geom)"):
    return f"postgres://{db.connection()} table={table} {geometry}"


def layer(db, table, rest=""):
    address = f"{db.connection()} key='id' srid=32632 type=Point {rest} table={table} (geom)"
    found = QgsVectorLayer(address, "samples", "postgres")
    assert found.isValid()
    return found


def tables(db):
    return [name for (name,) in db.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'work'")]


def count(db, table="samples"):
    return int(db.sql(f"SELECT count(*) FROM {table}")[0][0])


@pytest.mark.parametrize(
    "address",
    [
        'postgres://{} table="work"."samples" (geom)',
        'postgis:{} table="samples" (geom) sql=',
        "postgres://{} table=samples (other_geometry)",
        'postgres://dbname=survey host=localhost port={port} user=postgres table="samples" (geom)',
        'postgres://service=\'field\' table="work"."samples" (geom)',
        'ogr:PG:{} table="samples" (geom)',
        "ogr:dbname='PG:service=field' table=\"samples\" (geom)",
        "PG:{}|layername=work.samples",
    ],
)
def test_the_input_is_refused_however_it_is_spelt(db, write, tmp_path, monkeypatch, address):
    service = f"[field]\nhost=127.0.0.1\nport={db.port}\ndbname=survey\nuser=postgres\n"
    (tmp_path / "services").write_text(service)
    monkeypatch.setenv("PGSERVICEFILE", str(tmp_path / "services"))
    address = address.format(db.connection(), port=db.port)
    with pytest.raises(QgsProcessingException, match=r"an input: the table work\.samples"):
        write(address, INPUT=layer(db, '"work"."samples"'))
    assert count(db) == 5000
    write(address, INPUT=layer(db, '"work"."other"'))
    assert count(db) == len(LABELS)


@pytest.mark.parametrize(
    "kind", ["view", "query", "function", "filter", "gdal", "gdal query", "vrt", "virtual"]
)
def test_a_table_behind_the_input_is_refused(db, write, tmp_path, kind):
    db.sql("""
        CREATE VIEW shown AS SELECT * FROM samples;
        CREATE FUNCTION rows() RETURNS TABLE (id int, geom geometry) LANGUAGE plpgsql
            AS 'BEGIN RETURN QUERY SELECT s.id, s.geom FROM samples s; END'""")
    gdal = f"PG:{db.connection()}"
    if kind == "filter":
        source = layer(db, '"work"."other"')
        assert source.setSubsetString("id IN (SELECT id FROM samples)")
    elif kind.startswith("gdal"):
        query = "|subset=SELECT * FROM samples" if "query" in kind else ""
        source = QgsVectorLayer(f"{gdal}|layername={'other' if query else 'SAMPLES'}{query}")
    elif kind == "vrt":
        (tmp_path / "a.vrt").write_text(
            f'<OGRVRTDataSource><OGRVRTLayer name="samples"><SrcDataSource>{gdal}'
            "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
        )
        source = QgsVectorLayer(str(tmp_path / "a.vrt"))
    elif kind == "virtual":
        QgsProject.instance().addMapLayer(layer(db, '"work"."samples"'))
        source = QgsVectorLayer("?query=SELECT * FROM samples", "v", "virtual")
    else:
        table = {"view": "shown", "query": "(SELECT * FROM SAMPLES)"}
        source = layer(db, '"{}"'.format(table.get(kind, "(SELECT * FROM rows())")))
    assert source.isValid()
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        write(output(db, "samples"), INPUT=source)
    write(output(db, '"Samples"'), INPUT=source)
    assert (count(db), count(db, '"Samples"')) == (5000, len(LABELS))


def test_in_the_desktop_suggestions_load_from_a_table_of_their_own(db):
    db.sql("DELETE FROM samples WHERE id % 167 > 0")
    samples = QgsProject.instance().addMapLayer(layer(db, '"work"."samples"'))
    made = run_as_desktop(
        "multiquadric", INPUT=samples, FIELD="Rock", CELL_SIZE=2, OUTPUT_REPORT=None
    )
    given = {"INPUT": made["OUTPUT_PROBABILITY"], "SAMPLES": samples}
    with pytest.raises(QgsProcessingException, match="would overwrite an input"):
        run_as_desktop("suggestsamples", **given, OUTPUT=output(db, "samples"))
    for wanted in (2, 1):  # the second run replaces a table that is loaded
        found = run_as_desktop("suggestsamples", **given, COUNT=wanted, OUTPUT=output(db, "sites"))
        assert [site["rank"] for site in found["OUTPUT"].getFeatures()] == [1, 2][:wanted]
    assert (found["OUTPUT"].crs().authid(), count(db)) == ("EPSG:32632", 29)


def test_two_outputs_are_not_one_table(db, write):
    other = output(db, '"work"."new"', "").replace("127.0.0.1", "localhost")
    with pytest.raises(QgsProcessingException, match=r"would overwrite (EXTRA|OUTPUT)"):
        write(output(db, "new"), EXTRA=other)
    with pytest.raises(QgsProcessingException, match="63 bytes"):  # it would be cut to another's
        write(output(db, "é" * 32))
    with pytest.raises(QgsProcessingException, match="no schema “none”"):
        write(output(db, '"none"."new"'))
    assert sorted(tables(db)) == ["other", "samples"]


def test_names_and_text_arrive_as_they_are(db, write, context):
    labels = [*LABELS, "'); DROP TABLE samples; --", "a\\'b\\", "NULL", "$$ %1 {}"]
    hostile = 'x" text); DROP TABLE samples; --'
    columns = ["id", "geom", "fid", "ROCK", "xmin", "é" * 40 + "a", "é" * 40 + "b", hostile]
    log = Log()
    source = write(output(db, '"it\'s; new"'), log, labels, columns=columns)["OUTPUT"]
    found = db.sql('SELECT *, ST_AsEWKT(geom_) FROM "it\'s; new" ORDER BY id_')
    assert [row[1] for row in found] == labels
    assert found[2][2:10] == ["7", "0.5", "1", "1.5", "2", "2.5", "3", "3.5"]
    assert found[2][-1] == "SRID=32632;POINT(2 1)"
    loaded = QgsProcessingUtils.mapLayerFromString(source, context)
    kept = ["Rock", "id", "geom", "fid", "ROCK_1", "xmin_1", "é" * 31, "é" * 30 + "_1", hostile]
    assert (loaded.fields().names()[1:], loaded.crs().authid()) == (kept, "EPSG:32632")
    assert "xmin as xmin_1" in log.warnings[0]
    assert (rocks(loaded), count(db)) == (labels, 5000)


def test_a_table_without_geometry_and_a_crs_that_the_server_lacks(db, write, context):
    log, crs = Log(), "+proj=tmerc +lon_0=7.3 +ellps=GRS80"
    results = write(output(db, "new"), log, crs=crs, EXTRA=output(db, "extra", ""))
    assert db.sql("SELECT a IS NULL, b FROM extra") == [["t", "1"]]
    assert QgsProcessingUtils.mapLayerFromString(results["EXTRA"], context).featureCount() == 1
    assert "does not know the layer's CRS" in log.warnings[0]


def test_a_write_that_fails_half_way_leaves_the_earlier_table(db, write):
    db.sql("CREATE DATABASE latin TEMPLATE template0 ENCODING LATIN1")
    db.sql("CREATE TABLE extra AS SELECT 'earlier' AS b", "latin")
    address = f"postgres://{db.connection(database='latin')} table=extra"
    rows = [(1.0, "Grès")] * 600 + [(1.0, "砂岩")]
    with pytest.raises(QgsProcessingException, match=r"EXTRA failed.* no equivalent in .*LATIN1"):
        write(output(db, "samples"), EXTRA=address, extra=rows)
    assert db.sql("SELECT * FROM extra", "latin") == [["earlier"]]
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        write(output(db, "samples"), CancelsHalfWay(), labels=["new"] * 2000)
    assert (count(db), sorted(tables(db))) == (5000, ["other", "samples"])


def test_a_table_that_cannot_be_replaced_stops_all_outputs(db, write, tmp_path):
    db.sql("CREATE VIEW shown AS SELECT * FROM other")
    for first in (output(db, "samples"), tmp_path / "a.shp"):
        with pytest.raises(QgsProcessingException, match="view shown depends on table other"):
            write(first, EXTRA=output(db, "other", ""))
    assert (count(db), count(db, "shown"), len(tables(db))) == (5000, 5000, 2)
    assert not list(tmp_path.iterdir())


def test_appending_adds_all_rows_or_none(db, write):
    db.sql("""ALTER TABLE samples ADD CHECK ("Rock" <> 'bad')""")
    samples = layer(db, '"work"."samples"')
    onto = appending(f"postgres://{samples.source()}", samples)
    with pytest.raises(QgsProcessingException, match="violates check constraint"):
        write(onto, labels=["good"] * 600 + ["bad"])
    with pytest.raises(QgsProcessingException, match="EXTRA would overwrite OUTPUT"):
        write(onto, EXTRA=output(db, "samples", ""))
    assert count(db) == 5000
    write(onto, labels=["good"], INPUT=samples)
    assert db.sql('SELECT "Rock" FROM samples WHERE id > 5000') == [["good"]]


@pytest.mark.parametrize("estimated", ["", "estimatedmetadata=true"])
@pytest.mark.parametrize(
    "fault", ["1 / (id - 4500) > 9", "id = 4500 AND pg_terminate_backend(pg_backend_pid())"]
)
def test_a_read_that_fails_half_way_is_an_error(db, fault, estimated):
    db.sql(f"""CREATE VIEW shown AS
        SELECT id, geom, CASE WHEN {fault} THEN 'c' ELSE "Rock" END AS "Rock" FROM samples""")
    source = layer(db, '"work"."shown"', f"checkPrimaryKeyUnicity='0' {estimated}")
    with pytest.raises(QgsProcessingException, match="Only a part of samples could be read"):
        run_as_desktop("nearest", INPUT=source, FIELD="Rock", CELL_SIZE=20)


def test_an_estimated_count_and_a_notice_are_no_failure(db):
    db.sql("""ANALYZE samples; DELETE FROM samples WHERE id > 300;
        CREATE FUNCTION loud(a text) RETURNS text LANGUAGE plpgsql
            AS 'BEGIN RAISE NOTICE ''read''; RETURN a; END';
        CREATE VIEW shown AS SELECT id, geom, loud("Rock") AS "Rock" FROM samples""")
    for name in ("samples", "shown"):
        log, source = Log(), layer(db, f'"work"."{name}"', "estimatedmetadata=true")
        run("nearest", log, INPUT=source, FIELD="Rock", CELL_SIZE=20, OUTPUT_REPORT=None)
        assert "300 samples" in " ".join(log.infos)
        doubted = any("should have 5,000 features, but gave 300" in each for each in log.warnings)
        assert doubted or name == "shown"
        assert not any("reported" in each for each in log.warnings)
