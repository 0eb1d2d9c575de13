"""A GSLIB grid: a line for every voxel, with x cycling fastest, then y, and then z, all rising."""

from __future__ import annotations

from pathlib import Path

from .blocks import Blocks, number_text
from .text import key_entry, probability_column, texts, write_lines


def write_gslib(blocks: Blocks, path: Path) -> None:
    """Write the codes and the probabilities. The title holds the grid and the classes' names."""
    legend, missing = blocks.model.legend, str(blocks.no_code)
    grid = " ".join(
        f"n{axis}={count} {axis}mn={number_text(centres[0])} {axis}siz={number_text(size)}"
        for axis, count, centres, size in zip("xyz", blocks.counts, blocks.centres, blocks.sizes)
    )
    key = ", ".join(map(key_entry, legend.codes, legend.labels))
    names = ["class", *blocks.probability_names]
    head = [f"Catfield model: {grid} nodata={missing}; {key}", str(len(names)), *names]
    codes = texts([*map(str, legend.codes), missing])
    with path.open("wb") as file:
        file.write("".join(f"{line}\n" for line in head).encode("ascii"))
        for strip in blocks.strips(rising=True):
            shares = [probability_column(band, " ", missing) for band in strip.probabilities]
            write_lines(file, [(codes, strip.classes.ravel()), *shares])
    blocks.feedback.info(f"The grid, for GSLIB's parameter files: {grid}. Nodata is {missing}.")
