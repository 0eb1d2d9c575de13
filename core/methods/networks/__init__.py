"""The methods that are neural networks, and the networks themselves."""
