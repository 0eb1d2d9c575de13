"""Units in stratigraphic order. Start at ``layers``, the method, which runs these steps.

1. ``logs`` finds the order, and sets aside the runs of a hole that break it.
2. ``picks`` turns the rest into bounds on the height of each contact.
3. ``covariance`` fits how the contacts vary, alone and together.
4. ``surfaces`` kriges them, in boxes that are each ``local_surfaces``. Bounds on one side only go
   through ``inequalities``, or else count as ``outliers``. ``columns`` keeps the result from one
   level to the next.
5. ``stack`` holds steps 2 to 4, and turns the surfaces into calibrated probabilities.
6. ``erosion`` tries stacks in which one contact or another cuts those below, and keeps the best.
"""
