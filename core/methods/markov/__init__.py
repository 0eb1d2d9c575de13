"""The methods that combine transition probabilities from a point's neighbours.

All fit a transiogram (``base``) and read from it what each neighbour says of the point's class
(``evidence``). ``mcrf`` multiplies those probabilities, ``linear_bayesian`` takes a weighted sum of
them, and ``mann`` first passes them through the small networks of ``interaction``. ``simulation``
draws realisations from MCRF.
"""
