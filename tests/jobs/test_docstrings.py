"""The examples in the docstrings of core and the jobs run."""

import doctest
import importlib
import pkgutil

import pytest

import catfield.core
import catfield.jobs

MODULES = [
    importlib.import_module(found.name)
    for package in (catfield.core, catfield.jobs)
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
]
EXAMPLES = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_example(example):
    assert doctest.DocTestRunner().run(example).failed == 0
