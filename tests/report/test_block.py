"""The oblique picture of a ground model."""

import io

import numpy as np
import pinched_site as site
from PIL import Image

from catfield import standalone
from catfield.core import Layers
from catfield.report.figures import render
from catfield.report.pictures.block import add_block


def test_the_packages_lie_in_their_order_in_their_colours_within_a_hull(tmp_path):
    options = {"order": "; ".join(site.PACKAGES), "cell_size": 10, "output": tmp_path / "a.tif"}
    options["convex_hull"] = True
    made, pictures = standalone.borehole_model(site.logs(), "unit", method=Layers(), **options), []

    class Page:
        def figure(self, draw, caption, size):
            pictures.append(Image.open(io.BytesIO(render(draw, size))).convert("RGB"))

    legend = made.plan.legend
    add_block(Page(), made.tops, legend)
    pixels, heights = np.asarray(pictures[0], float), []
    walls = pixels[:, : pixels.shape[1] * 3 // 4]  # without the key
    for package in made.tops.record.packages[1:]:
        colour = list(bytes.fromhex(legend.colours[legend.labels.index(package.commonest)][1:]))
        heights.append(np.abs(walls - 0.92 * np.array(colour)).max(axis=2) < 1.5)
    shown = np.all([each.sum(axis=0) > 2 for each in heights], axis=0)
    rows = [each.cumsum(axis=0).argmax(axis=0)[shown] for each in heights]
    assert shown.sum() > 50 and (np.diff(rows, axis=0) > 0).all()
