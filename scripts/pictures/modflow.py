"""Draw a row of an exported MODFLOW grid, as FloPy reads it: modflow.py FOLDER PICTURE"""

import sys

import flopy
import numpy as np
from matplotlib.figure import Figure

flow = flopy.mf6.MFSimulation.load(sim_ws=sys.argv[1], verbosity_level=0).get_model()
domain = flow.dis.idomain.array
row = int((domain < 0).any(axis=0).sum(axis=1).argsort()[len(domain[0]) // 2])
figure = Figure((9, 3), 110, constrained_layout=True)
axes = figure.subplots()
section = flopy.plot.PlotCrossSection(model=flow, ax=axes, line={"row": row})
section.plot_array(np.indices(domain.shape)[0], cmap="Set2", vmax=8)
section.plot_grid(linewidth=0.2)
axes.set(title=f"Row {row + 1}, with a colour for each layer", xlabel="Distance", ylabel="Height")
figure.savefig(sys.argv[2])
