"""The methods that are neural networks, and the networks themselves.

``neural_kriging`` averages ``counterpropagation`` networks, and its ``simulation`` takes each one
as a realisation. ``feed_forward`` trains a ``perceptron`` on the ``inputs`` that describe a point.
MANN, among the Markov methods, uses the perceptron too.
"""
