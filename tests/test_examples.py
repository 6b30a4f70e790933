"""The examples in the package's docstrings."""

import doctest
import importlib
import pkgutil

import matplotlib.pyplot as plt
import pytest

import lorentz

MODULES = ["lorentz", *(m.name for m in pkgutil.walk_packages(lorentz.__path__, "lorentz."))]
EXAMPLES = [
    example
    for name in MODULES
    for example in doctest.DocTestFinder().find(importlib.import_module(name), globs={})
    if example.examples
]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_an_example_prints_what_it_shows(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    with plt.rc_context():
        failed = runner.run(example).failed
    plt.close("all")
    assert not failed
