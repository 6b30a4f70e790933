"""Every public function, class and method has a numpydoc docstring. The examples are doctests."""

import importlib
import inspect
import pkgutil
import re
from functools import cached_property

import pytest

import lorentz


def public():
    """Each public object once, under its shortest name."""
    modules = [found.name for found in pkgutil.walk_packages(lorentz.__path__, "lorentz.")]
    names = {}
    for module in map(importlib.import_module, ["lorentz", *modules]):
        if "._" in module.__name__:
            continue
        own = [k for k, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        for name in [*getattr(module, "__all__", []), *own]:
            thing = getattr(module, name)
            if name[0] != "_" and (inspect.isfunction(thing) or inspect.isclass(thing)):
                names.setdefault(thing, f"{module.__name__}.{name}")
    return names


def faults(thing, example=True):
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}$", inspect.getdoc(thing) or "", flags=re.M)
    sections = dict(zip(rest[::2], rest[1::2], strict=True))
    if not summary.strip():
        yield "no summary"
    if example and ">>>" not in sections.get("Examples", ""):
        yield "no example"
    try:
        signature = inspect.signature(thing)
    except ValueError:  # an exception, with the arguments of the built-in one
        signature = inspect.Signature()
    entries = sections.get("Parameters", "") + sections.get("Attributes", "")
    described = re.findall(r"\w+", " ".join(re.findall(r"^([^\s:][^:\n]*).*\n ", entries, re.M)))
    for name in signature.parameters:
        if name not in [*described, "self", "cls"] and name[0] != "_":
            yield f"{name} is not described"
    if inspect.isclass(thing):
        for name, member in vars(thing).items():
            if name[0] != "_" or name == "__call__":
                if isinstance(member, property | cached_property):
                    yield from [] if member.__doc__ else [f"{name}: no summary"]
                elif inspect.isroutine(member):
                    yield from (f"{name}: {f}" for f in faults(getattr(thing, name), example=False))
        return
    code = inspect.getsource(thing)
    needed = {
        "Returns": signature.return_annotation not in (None, "None"),
        "Raises": re.search(r"^ +raise ", code, re.M),
        "Warns": "warnings.warn(" in code,
    }
    yield from (f"no {name}" for name in needed if needed[name] and name not in sections)


@pytest.mark.parametrize("thing", public(), ids=public().get)
def test_a_public_name_has_its_sections_parameters_and_example(thing):
    assert list(faults(thing)) == []


def test_the_check_sees_each_fault():
    def sketch(alpha, delta) -> float:
        """Return a number.

        Parameters
        ----------
        alpha : float
            Not the delta.
        """
        raise ValueError

    assert len(public()) > 50
    assert list(faults(sketch)) == [
        "no example",
        "delta is not described",
        "no Returns",
        "no Raises",
    ]
