"""The methods that combine transition probabilities from a point's neighbours."""
