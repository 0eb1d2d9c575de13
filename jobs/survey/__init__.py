"""From a layer's rows to samples and a plan of the map: labels, strays, covariates, cells."""
