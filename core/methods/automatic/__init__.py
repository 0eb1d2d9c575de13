"""The automatic method and its parts. Start at ``auto``, which runs these steps.

1. ``kernel_fit`` fits one correlation function, the ``kernel``, for the whole survey.
2. ``partitioned_kriging`` kriges the classes. Space is divided into small boxes, and
   ``local_kriging`` adapts the anisotropy within each. Faults and bedding add their ``steering``.
3. ``blend`` adds the votes of a ``forest``, which splits on ``features`` made of position and
   covariates. With boreholes it also adds the model of the ``layers`` package, and with
   bedding that of the ``form_lines``.
4. ``calibration`` turns the blend into probabilities.
5. The ``covariates`` package repeats steps 3 and 4 with those that help.
6. In 2-D, all that depends on position alone is found at the nodes of a ``mesh``, and interpolated.

Doubtful samples count for less in every step, by their ``confidence``.
Steps 2 and 3 also predict samples that they have held out, and later steps learn from those.
``simulation`` draws realisations from the fitted method.
"""
