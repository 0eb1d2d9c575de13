"""Gathering the parameters of ``shared`` into core's inputs. Those not declared stay unset."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...core.analysis.products import ZoneRule
from ...jobs.reading.group_table import GroupTable
from ...jobs.reading.groups import merged_as_styled
from ...jobs.reading.inputs import MapOptions, Records, gather_covariates
from ...jobs.reading.roles import given_fields
from ...jobs.reading.structures.inputs import StructureOptions
from ...jobs.space.gis import MapFile
from ...jobs.space.shapes import Extent
from ..io.gis import from_qgis
from ..io.layers import read_columns, read_mask, read_records
from ..io.lines import read_shapes
from ..io.old_excel import read_xls
from .run import Run


def records(run: Run, *, boreholes: bool = False) -> Records:
    """Read the samples. ``boreholes`` is as in ``MapOptions``."""
    usual, given = bool(boreholes or run.get("LEVEL_STEP")), given_fields(run.get)
    found = read_records(
        run["INPUT"], run["FIELD"], run.reading, notes=run.notes, usual_fields=usual, **given
    )
    if run.get("MERGE_AS_STYLED") and run.notes and not run.get("BREAKS"):
        return merged_as_styled(found, run.notes.merged, run.feedback)
    return found


def options(run: Run, *, boreholes: bool = False) -> MapOptions:
    """Read everything else that shapes the map."""
    extent = None
    if run.get("EXTENT") is not None:
        box, crs = run["EXTENT"]
        extent = Extent(
            box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), from_qgis(crs)
        )
    target = run.get("TARGET_CRS")
    return MapOptions(
        extent=extent,
        cell_size=run.get("CELL_SIZE"),
        mask=read_mask(run.get("MASK"), run.reading.part(1.0, 1.0)),
        convex_hull=run.get("CONVEX_HULL", False),
        max_distance=run.get("MAX_DISTANCE"),
        breaks=run.get("BREAKS"),
        merge_case=run.get("MERGE_CASE", False),
        covariates=gather_covariates(
            run.get, _rasters, partial(read_records, feedback=run.reading.part(1.0, 1.0))
        ),
        target_crs=None if target is None else from_qgis(target),
        level_top=run.get("LEVEL_TOP"),
        level_bottom=run.get("LEVEL_BOTTOM"),
        level_step=run.get("LEVEL_STEP"),
        zone=zone_rule(run),
        seed=run.get("SEED", 0),
        surface=run.get("SURFACE"),
        honour_samples=run.get("HONOUR_SAMPLES", False),
        boreholes=boreholes,
        grid_like=run.get("GRID_LIKE"),
        decision=run.get("DECISION", 0),
        structures=StructureOptions.of(
            run.get, partial(read_shapes, feedback=run.reading.part(1.0, 1.0))
        ),
        groups=groups(run),
        gather_rare=run.get("GATHER_RARE"),
    )


def groups(run: Run) -> GroupTable | None:
    """Read the table that merges classes."""
    source, feedback = run.get("GROUPS"), run.reading.part(1.0, 1.0)
    if source is None:
        return None
    if isinstance(source, Path):
        return GroupTable.of_file(source, feedback, read_xls)
    return GroupTable.of_columns(source.sourceName(), read_columns(source, feedback))


def zone_rule(run: Run) -> ZoneRule:
    """Read the thresholds of the uncertainty zone."""
    usual = ZoneRule()
    return ZoneRule(
        run.get("ZONE_PROBABILITY", usual.probability), run.get("ZONE_VARIANCE", usual.variance)
    )


def _rasters(value: list[MapFile] | MapFile | None) -> list[MapFile]:
    return [value] if isinstance(value, MapFile) else value or []
