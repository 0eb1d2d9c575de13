"""The examples in core's docstrings run."""

import doctest
import importlib
import pkgutil

import pytest

import catfield.core

MODULES = [
    importlib.import_module(found.name)
    for found in pkgutil.walk_packages(catfield.core.__path__, "catfield.core.")
]
EXAMPLES = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_example(example):
    assert doctest.DocTestRunner().run(example).failed == 0
