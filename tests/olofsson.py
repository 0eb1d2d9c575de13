"""The worked example of Olofsson et al. (2014), Remote Sensing of Environment 148, Table 8."""

import numpy as np

AREAS = np.array([18_000, 13_500, 288_000, 580_500])  # mapped, in hectares
# By observed class (row) and mapped class: deforestation, gain, stable forest, stable non-forest.
COUNTS = np.array([[66, 0, 1, 2], [0, 55, 0, 1], [5, 8, 153, 9], [4, 12, 11, 313]])
