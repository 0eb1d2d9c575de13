"""A block model as CSV: a row for each voxel that has a class."""

from __future__ import annotations

import codecs
from pathlib import Path

import numpy as np

from ...storage.files.formats import CSV, fitted_rows
from .blocks import Blocks, number_text
from .text import probability_column, texts, write_lines


def write_csv(blocks: Blocks, path: Path) -> None:
    """Write the middle, the class and the size of each voxel, and then its probabilities.

    ``z`` is the model's own, so that a depth stays a depth.
    """
    model, legend = blocks.model, blocks.model.legend
    fitted = fitted_rows(CSV, [[label] for label in legend.labels], "the CSV", blocks.feedback)
    labels = [label for (label,) in fitted]
    header = ["x", "y", "z", "class", "code", "dx", "dy", "dz"]
    header += [_quoted(f"p_{label}") for label in legend.labels if model.probabilities]
    size = ",".join(map(number_text, blocks.sizes))
    east, north, _ = blocks.centres
    xs = texts(map(number_text, east))
    ys = texts(f",{number_text(y)}" for y in north[::-1])
    zs = texts(f",{number_text(z)}" for z in model.grid.levels)
    classes = texts(f",{_quoted(name)},{code},{size}" for name, code in zip(labels, legend.codes))

    with path.open("wb") as file:
        if not "".join(labels).isascii():
            file.write(codecs.BOM_UTF8)  # or Excel takes UTF-8 for a code page
        file.write(",".join(header).encode("utf-8", "replace") + b"\n")
        for strip in blocks.strips(rising=False):
            mapped = strip.classes >= 0
            rows, columns = np.nonzero(mapped)
            place = [(xs, columns), (ys, rows + strip.row), (zs, np.full(len(rows), strip.level))]
            shares = [probability_column(band[mapped], ",", "") for band in strip.probabilities]
            write_lines(file, [*place, (classes, strip.classes[mapped]), *shares])


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t\r\n') else text
