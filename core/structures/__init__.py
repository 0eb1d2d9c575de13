"""What a mapper knows of the structure: faults and bedding.

Faults become a few more coordinates of each point, its offsets, which jump across a trace and are
smooth everywhere else. Distance in that larger space is still Euclidean, so every covariance stays
valid, and a method needs only to append the offsets to its points.

1. ``faults`` holds the lines as they were given.
2. ``traces`` joins their pieces, and gives neighbouring traces different offsets to move.
3. ``lattice`` cuts the traces into the cells of a grid, on which ``offsets`` solves for them.
4. ``space`` learns from the samples how much the offsets count, and appends them to points.
5. ``neighbourhood`` searches among samples that have offsets.
6. ``cover`` keeps the classes that lie across the faults out of all this.

``bedding`` averages the measured strikes and dips, and gives every point a trend.
"""
