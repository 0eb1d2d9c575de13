"""Wavefront OBJ: an object for each solid, and their colours in a file of materials beside it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...space.gis import Crs
from ...storage.staging import Staging
from ..export.blocks import as_words
from ..export.seal import is_untouched, sealed
from .solid import Solid


def write_obj(staging: Staging, output: str, solids: Sequence[Solid], crs: Crs | None) -> None:
    """Stage both files. Objects have the whole names, and materials have one word each."""
    path = staging.outputs[output]
    library = path.with_name(re.sub(r"[\s#]", "_", path.stem) + ".mtl")  # spaces part file names
    staging.claim(output, [library], is_untouched)
    words, first = as_words([solid.name for solid in solids]), 1
    with staging.stage(path).open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"# z points up. CRS: {crs.name if crs else 'none'}\nmtllib {library.name}\n")
        for solid, word in zip(solids, words):
            vertices, faces = solid.body
            # A backslash at the end would join the next line to this one.
            name = solid.one_line + " " * solid.one_line.endswith("\\")
            file.write(f"o {name}\nusemtl {word}\n")
            file.write("v %r %r %r\n" * len(vertices) % tuple(vertices.ravel().tolist()))
            file.write("f %d %d %d\n" * len(faces) % tuple((faces + first).ravel().tolist()))
            first += len(vertices)
    materials = "".join(
        f"newmtl {word}\nKd {' '.join(f'{part / 255:.6f}' for part in solid.rgb)}\nKs 0 0 0\n"
        for solid, word in zip(solids, words)
    )
    staging.stage(library).write_bytes(sealed(materials.encode()))
