"""The third coordinate: a column of heights, depths below a collar, or from–to intervals."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np

from ....core.base.arrays import Floats, Integers
from ....core.base.errors import CatfieldError
from ....core.base.feedback import Feedback
from . import holes
from .body import Body
from .columns import Typist
from .intervals import (
    Descent,
    Heights,
    bases_from_tops,
    chained_columns,
    depth_scale,
    depth_unit,
    look_like_centimetres,
    tops_from_bases,
)
from .names import matching, require_column
from .notation import rough_number
from .options import TableOptions


def read_heights(
    body: Body,
    typist: Typist,
    xy: Floats,
    qualifiers: Collection[str],
    options: TableOptions,
    feedback: Feedback,
) -> Heights | None:
    """Return the rows' heights, or None for points in 2-D.

    ``qualifiers`` are the further words in the names of x and y, which Z's may have too.
    """
    if options.heights == "none":
        return None
    if options.z_field is not None and (options.from_field, options.to_field) != (None, None):
        raise CatfieldError(
            "`Z_FIELD` is set together with `FROM_FIELD` or `TO_FIELD`. Clear `Z_FIELD`; a hole's "
            "height is `COLLAR_FIELD`."
        )
    return _Reader(body, typist, xy, qualifiers, options, feedback).read()


class _Reader:
    def __init__(
        self,
        body: Body,
        typist: Typist,
        xy: Floats,
        qualifiers: Collection[str],
        options: TableOptions,
        feedback: Feedback,
    ) -> None:
        self._body, self._typist, self._xy = body, typist, xy
        self._qualifiers, self._options, self._feedback = qualifiers, options, feedback
        self._names = body.names

    def read(self) -> Heights | None:
        if self._options.z_field is None:
            start, end = self._ends()
            if (start, end) != (None, None):
                return self._intervals(start, end)
            if self._options.step is not None:
                raise CatfieldError(
                    "`STEP` is set, but no intervals were found. Name their columns as "
                    "`FROM_FIELD` and `TO_FIELD`."
                )
        return self._points()

    def _given(self, option: str) -> int | None:
        wanted = getattr(self._options, option.lower())
        return None if wanted is None else require_column(self._names, wanted, option)

    def _numeric(self, columns: list[int]) -> list[int]:
        return list(filter(self._typist.is_length, columns))

    @cached_property
    def _holes(self) -> Integers:
        return holes.hole_numbers(self._body, self._xy)

    def _is_stacked(self, depth: float = 0) -> bool:
        """Tell whether some rows share a hole, and holes have at least ``depth`` on average."""
        count = len(np.unique(self._holes))
        return count < len(self._xy) >= depth * count

    def _ends(self) -> tuple[int | None, int | None]:
        """Return the columns of the intervals' tops and bases, of which one may be lacking."""
        header = self._body.header
        start, end = self._given("FROM_FIELD"), self._given("TO_FIELD")
        if start is not None and end is not None:
            return start, end
        named = [
            pair
            for pair in holes.interval_columns(header)
            if start in (None, pair[0]) and end in (None, pair[1])
        ]
        for pair in named:
            if all(map(self._typist.is_length, pair)):
                guessed = start is None and end is None
                return (None, None) if guessed and self._is_range(*pair) else pair
        if start is not None or end is not None:
            return start, end
        if named:
            self._feedback.warn(
                f"{self._names[named[0][0]]} and {self._names[named[0][1]]} are not all numbers, "
                "so were not read as intervals. If they are depths, set `FROM_FIELD` and "
                "`TO_FIELD`."
            )
            return None, None
        bases = self._numeric(holes.base_columns(header))
        if bases and self._is_stacked():
            depths = self._typist.numbers(bases[0], "TO_FIELD")
            upper, lower = holes.successive(self._holes, depths)
            in_order = (depths[lower] > depths[upper]) & (lower > upper)
            if len(upper) and in_order.all():
                return None, bases[0]
        return self._unnamed_ends() or (None, None)

    def _unnamed_ends(self) -> tuple[int, int] | None:
        """Find intervals by their values, where the rows would otherwise lie at their collars."""
        if self._options.heights != "auto" or not self._share_collars():
            return None
        numeric = filter(self._typist.is_numeric, range(len(self._names)))
        values = {at: np.array(list(map(rough_number, self._body.columns[at]))) for at in numeric}
        pair = chained_columns(self._holes, values)
        if pair is not None:
            self._feedback.warn(
                f"{self._names[pair[0]]} and {self._names[pair[1]]} run from 0 down each hole, so "
                "they are taken as depths. If they are not, name the height as `Z_FIELD`."
            )
        return pair

    def _share_collars(self) -> bool:
        """Tell whether there are heights, and all are the same throughout each hole."""
        if not (collars := self._collars()):
            return False
        upper, lower = holes.successive(self._holes, np.zeros(len(self._xy)))
        heights = map(self._height, collars)
        return len(upper) > 0 and all((z[upper] == z[lower]).all() for z in heights)

    def _is_range(self, first: int, last: int) -> bool:
        """Tell other ranges, such as the water's depth along a tow, from intervals down holes."""
        if self._options.step is not None or self._options.collar_field is not None:
            return False
        start, end = (self._typist.numbers(at, "FROM_FIELD") for at in (first, last))
        towed = first in matching(holes.START_DEPTH, self._body.header)
        vague = first in matching(holes.VAGUE_TOP, self._body.header)
        either_way = (end < start).any() and (end > start).any()
        afloat = not (start == 0).any() and (vague or (towed and not self._collars()))
        descent = Descent(self._holes, np.minimum(start, end), np.maximum(start, end))
        stacked = self._is_stacked() and not towed
        chained = 2 * (start[descent.lower] == end[descent.upper]).sum() >= len(start)
        if stacked or chained or not (either_way or afloat):
            return False
        tell = self._feedback.info if towed else self._feedback.warn
        tell(
            f"{self._names[first]} and {self._names[last]} do not run down holes, so were not "
            "read as intervals. If they are, set `FROM_FIELD` and `TO_FIELD`."
        )
        return True

    def _collars(self) -> list[int]:
        if (given := self._given("COLLAR_FIELD")) is not None:
            return [given]
        return self._numeric(holes.collar_columns(self._body.header, self._qualifiers))

    def _points(self) -> Heights | None:
        """Read rows that are each one point."""
        options, header = self._options, self._body.header
        column, collar = self._given("Z_FIELD"), self._given("COLLAR_FIELD")
        depths = self._numeric(matching(holes.DEPTH, header)) if column is None else [column]
        if options.heights == "depth" or collar is not None:
            if not depths:
                cause = "`HEIGHTS` is set to depth" if collar is None else "`COLLAR_FIELD` is set"
                raise CatfieldError(
                    f"{cause}, but no intervals and no column of depths were found. Name the "
                    "depth as `Z_FIELD`, or the intervals as `FROM_FIELD` and `TO_FIELD`."
                )
            return self._below(depths[0], collar)
        if column is None and depths and (collar := self._shared_collar(depths[0])) is not None:
            self._feedback.warn(
                f"{self._names[collar]} is the same down each hole, so each row is a point at its "
                f"{self._names[depths[0]]} below that. If that is the base of an interval, name "
                "it as `TO_FIELD`."
            )
            return self._below(depths[0], collar)
        if column is None:
            column = next(iter(self._numeric(holes.height_columns(header, self._qualifiers))), None)
        if column is None:
            return None
        name, z = self._names[column], self._typist.numbers(column, "Z_FIELD")
        if options.z_field is None and np.isnan(z).any():
            self._feedback.info(
                f"The points are 2-D, as {name} has gaps. To use it, set `Z_FIELD`."
            )
            return None
        self._feedback.info(f"Z: {name}.")
        if options.z_field is None and self._share_collars() and self._is_stacked(2):
            self._feedback.warn(
                f"Rows share their position and their {name}, and no depths were found. For "
                "boreholes, set `FROM_FIELD` and `TO_FIELD`, or `Z_FIELD` and `COLLAR_FIELD`."
            )
        return Heights(z, z, name)

    def _shared_collar(self, depth: int) -> int | None:
        """Return the height that rows at several depths share, if no height is their own."""
        if not self._share_collars():
            return None
        collar, depths = self._collars()[0], self._typist.numbers(depth, "Z_FIELD")
        upper, lower = holes.successive(self._holes, depths)
        whole = np.isfinite(depths + self._height(collar)).all() and (depths >= 0).all()
        return collar if whole and (depths[lower] > depths[upper]).any() else None

    def _below(self, column: int, collar: int | None) -> Heights:
        name, depths = self._names[column], self._typist.numbers(column, "Z_FIELD")
        if collar is None:
            z = 0.0 - depths * self._scale([column], None)
            self._feedback.info(f"Z: minus {name}.")
            return Heights(z, z, name)
        if (depths < 0).any() and not (depths > 0).any():
            self._feedback.warn(f"{name} is never positive, so it is taken to count downwards.")
            depths = -depths
        z = self._height(collar) - depths * self._scale([column], collar)
        self._feedback.info(f"Z: the collar height {self._names[collar]}, less {name}.")
        return Heights(z, z, f"{name} or {self._names[collar]}")

    def _scale(self, columns: list[int], collar: int | None) -> float:
        if collar is None and self._options.depth_unit is None:
            return 1.0
        unit = depth_unit(self._body, self._typist, columns, self._options)
        ground_unit = None if collar is None else self._typist.unit(collar)
        return depth_scale(unit, ground_unit, self._options, self._feedback)

    def _depths(self, first: int | None, last: int | None) -> tuple[Floats, Floats]:
        start, end = (
            np.empty(0) if at is None else self._typist.numbers(at, role)
            for at, role in ((first, "FROM_FIELD"), (last, "TO_FIELD"))
        )
        if first is None:
            self._feedback.info("Each interval begins at the base above it in its hole, or at 0.")
            sign = 1 if (end > 0).any() else -1
            start = sign * tops_from_bases(self._holes, sign * end)
        elif last is None:
            self._feedback.warn(
                "Each interval ends at the next top in its hole. The last has no base, so it "
                "gives one point, at its top. If the table has bases, set `TO_FIELD`."
            )
            sign = 1 if (start > 0).any() else -1
            end = sign * bases_from_tops(self._holes, sign * start)
        return start, end

    def _intervals(self, first: int | None, last: int | None) -> Heights:
        options, feedback = self._options, self._feedback
        start, end = self._depths(first, last)
        columns = [at for at in (first, last) if at is not None]
        names = [self._names[at] for at in columns]
        collars = [] if options.heights == "depth" else self._collars()
        falling, rising = end < start, end > start
        if falling.any() and rising.any():
            row = int(min(falling, rising, key=np.count_nonzero).argmax())
            raise CatfieldError(
                f"Row {self._body.numbers[row]} runs from {start[row]:g} to {end[row]:g}, the "
                f"other way from other rows. Correct {' and '.join(names)} there, or add the value "
                "to `MISSING`. If these are no intervals, set `HEIGHTS` to none."
            )
        if falling.any():
            if not collars or (options.collar_field is None and np.nanmax(start) != 0):
                feedback.warn(
                    f"{names[0]} is always above {names[-1]}, so they are taken as heights. If "
                    "they are depths, swap `FROM_FIELD` and `TO_FIELD`; if negative depths, set "
                    "`COLLAR_FIELD`."
                )
                return Heights(start, end, " or ".join(names), intervals=True)
            feedback.warn(f"{names[-1]} falls down each hole, so it is taken as a negative depth.")
            start, end = -start, -end
        descent = Descent(self._holes, start, end)
        own = self._own_height(collars, descent)
        if own is not None:
            return self._desurveyed(own)
        for at in matching(holes.DIP, self._body.header)[:1]:
            feedback.warn(
                f"Holes are taken as vertical: {self._names[at]} is not used. For inclined holes, "
                f"use {holes.BOREHOLE_READER}."
            )
        return self._hung(columns, descent, collars)

    def _hung(self, columns: list[int], descent: Descent, collars: list[int]) -> Heights:
        """Hang intervals of depth from the first of ``collars`` or, without any, from 0."""
        start, end = descent.start, descent.end
        names = [self._names[at] for at in columns]
        said = f"Intervals: {' to '.join(names) if names[1:] else f'by {names[0]}'}"
        if not collars:
            scale, flat = self._scale(columns, None), self._options.heights == "depth"
            (self._feedback.info if flat else self._feedback.warn)(
                f"{said}. Z is minus the depth, as if the ground were flat. For true heights, "
                "give a `COLLAR_FIELD`."
            )
            return Heights(-start * scale, -end * scale, " or ".join(names), True, scale)
        collar = min(collars, key=lambda at: descent.changes(self._height(at)) > 0.5)
        name, ground = self._names[collar], self._height(collar)
        others = [self._names[at] for at in collars if at != collar]
        choice = f" For {others[0]}, set `COLLAR_FIELD`." if others else ""
        self._feedback.info(f"{said}, down from the collar height {name}.{choice}")
        if descent.changes(ground):
            self._feedback.warn(
                f"{name} is taken as the collar's height, but is not the same all down each hole. "
                "Check it; if it is each sample's own height, name it as `Z_FIELD`."
            )
        unit = depth_unit(self._body, self._typist, columns, self._options)
        if unit is None and look_like_centimetres(self._body.header, start, end):
            self._feedback.warn(
                f"The depths reach {np.nanmax(end):g} in whole numbers, and could be centimetres "
                f"(cm), but were taken in the unit of {name}. Set `DEPTH_UNIT` to say which."
            )
        scale, needs = self._scale(columns, collar), f"{', '.join(names)} or {name}"
        return Heights(ground - start * scale, ground - end * scale, needs, True, scale)

    def _height(self, column: int) -> Floats:
        return self._typist.numbers(column, "COLLAR_FIELD")

    def _own_height(self, columns: list[int], descent: Descent) -> int | None:
        """Find a height that follows the samples down their holes, and so is no collar."""
        if self._options.collar_field is not None:
            return None
        following = [at for at in columns if descent.is_followed_by(self._height(at))]
        inclined = (self._xy[descent.upper] != self._xy[descent.lower]).any()
        return following[0] if following and (inclined or following == columns) else None

    def _desurveyed(self, column: int) -> Heights:
        name, z = self._names[column], self._typist.numbers(column, "Z_FIELD")
        (self._feedback.info if self._options.step is None else self._feedback.warn)(
            f"Z: {name}, which varies down each hole and so is no collar. Each row is one point, "
            "whatever the `STEP`. If it is the collar's height, name it as `COLLAR_FIELD`."
        )
        return Heights(z, z, name)
