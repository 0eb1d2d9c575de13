"""How right a map is: from its own samples, beside other methods, or against independent data.

``folds`` and ``matching`` choose what to hold out, ``trial`` weighs each held-out sample by how
much of the map it stands for, ``cross`` refits and predicts, and ``scores`` does the counting.
"""
