"""Record what this commit offers and stores, in a new folder of tests/released."""

import dataclasses
import importlib
import inspect
import json
import pickle
import re
import subprocess
import symtable
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import chromium
import numpy as np
import yaml
from anchors import anchors
from playwright.sync_api import Page, expect, sync_playwright

import lorentz

ROOT = Path(lorentz.__file__).parents[1]
DESIGNS = (
    {"shape": "sech", "power": "2", "cut": "1", "length": "300", "area": "3", "t2": "2,5"},
    {"T": "40", "rabi": "30", "t1": "20", "rate": "2"},
)


def modules() -> Iterator[str]:
    for path in sorted(ROOT.glob("lorentz/**/*.py")):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        if "._" not in name:
            yield name


def members(thing: Any) -> list[str]:
    """The public names that a module exports or defines, or that a class gets from the package."""
    if inspect.isclass(thing):
        ours = [base for base in thing.__mro__ if base.__module__.startswith("lorentz")]
        names = [name for base in ours for name in (*vars(base), *inspect.get_annotations(base))]
        return sorted({n for n in names if n[0] != "_" or n in ("__call__", "__getitem__")})
    if hasattr(thing, "__all__"):
        return [name for name in thing.__all__ if not inspect.ismodule(getattr(thing, name))]
    symbols = symtable.symtable(inspect.getsource(thing), thing.__name__, "exec").get_symbols()
    defined = [symbol.get_name() for symbol in symbols if symbol.is_assigned()]
    return [name for name in defined if name[0] != "_" and name in vars(thing)]


def arguments(thing: Any) -> list[list[str]] | None:
    """Each argument's name, its kind and, if it has one, its default."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):  # a constant, a property or an exception
        return None
    defaults = {p.name: [re.sub(r" at 0x\w+", "", repr(p.default))] for p in parameters}
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else defaults[p.name])]
        for p in parameters
    ]


def names() -> dict[str, list[list[str]] | None]:
    found = {}
    for module in map(importlib.import_module, modules()):
        for name in members(module):
            path, thing = f"{module.__name__}:{name}", getattr(module, name)
            found[path] = arguments(thing)
            for member in members(thing) if inspect.isclass(thing) else ():
                found[f"{path}.{member}"] = arguments(getattr(thing, member, None))
    return found


def pages() -> list[str]:
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    return [toc["root"], *(entry["file"] for part in toc["parts"] for entry in part["chapters"])]


def commands() -> list[str]:
    return re.findall(r"^([a-z]+):(?! export)", (ROOT / "Makefile").read_text(), re.MULTILINE)


def samples() -> Iterator[Any]:
    """One of every kind of pulse, data and result. The data is simulated."""
    yield from (lorentz.Lorentzian(), lorentz.Lorentzian(2).cut(0.01), lorentz.Sech(2, 4))
    yield from (lorentz.Gaussian(), lorentz.Rectangular(), lorentz.Sampled([0.2, 1, -0.5], 1.5))
    yield lorentz.Sampled([0.2j, 1, 0.5 - 0.1j])
    rng, pulse, T = np.random.default_rng(0), lorentz.Lorentzian().cut(0.01), 25e-9
    frequency, amplitude = 5e9 + np.linspace(-12e6, 12e6, 41), np.linspace(0.1, 1, 8)[:, None]
    delta = 2 * np.pi * (5e9 - frequency) * T
    p = lorentz.bloch.probability(3.2 * amplitude, delta, pulse, t2=1e-6 / T)
    signal = rng.binomial(2000, 0.05 + 0.9 * p) / 2000
    line = lorentz.spectrum.Spectrum(frequency, signal[-1], shots=np.array(2000.0))
    chart = lorentz.spectrum.ExcitationMap(frequency, amplitude, signal, np.array(0.01))
    yield from (line, lorentz.spectrum.Spectrum(frequency, (3 + 4j) * signal[-1] + 1j), chart)
    yield lorentz.fit.line(line, pulse, width=T, area=None, t2=None)
    yield lorentz.fit.line(line, pulse, width=T)  # the wrong area, so that it has a doubt
    yield lorentz.fit.excitation_map(chart, pulse, width=T, t2=None, drift=True)


def facts(thing: Any) -> dict[str, Any]:
    """What a sample holds and gives: the value of each of some expressions in `x`."""
    fields = [f"x.{field.name}" for field in dataclasses.fields(thing) if field.name[0] != "_"]
    if isinstance(thing, lorentz.Pulse):
        fields += ["lorentz.probability(3, 0.4, x)"]
    elif isinstance(thing, lorentz.fit.Line):
        fields += ["x([4.999e9, 5.003e9])", "x.linewidth", "x.linewidth_error"]
    elif isinstance(thing, lorentz.fit.Map):
        fields += ["x([4.999e9, 5.003e9], 0.7)", "x.linewidth(0.3)", "x.area(1)"]
    return {text: eval(text, {"lorentz": lorentz, "x": thing}) for text in fields}


def design_shown(page: Page) -> dict[str, str]:
    """The designer's fields and read-outs, once it has computed."""
    expect(page.locator("[data-result=stronger]")).to_contain_text("0")
    expect(page.locator(".lorentz-figure[aria-busy=true]")).to_have_count(0)
    return page.locator(".lorentz-field > [name], [data-result]").evaluate_all(
        "all => Object.fromEntries(all.map("
        "e => [e.name ?? e.dataset.result, e.value ?? e.textContent]))"
    )


def designs() -> dict[str, dict[str, str]]:
    """Links that the built designer makes, each with what it shows."""
    site, links = f"{ROOT.as_uri()}/_build/html/", {}
    with sync_playwright() as playwright:
        browser = chromium.launch(playwright) or sys.exit(chromium.MISSING)
        for design in DESIGNS:
            page = browser.new_page()
            page.goto(f"{site}chapters/designer.html")
            for name, text in design.items():
                field = page.locator(f"[name={name}]")
                (field.select_option if name == "shape" else field.fill)(text)
                field.press("Tab")
            page.reload()
            links[page.url.removeprefix(site)] = design_shown(page)
    return links


def write(path: Path, entries: dict[str, Any]) -> None:
    lines = (json.dumps({key: value}, ensure_ascii=False)[1:-1] for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def git(*words: str) -> str:
    return subprocess.check_output(["git", *words], cwd=ROOT, text=True).strip()


def main() -> None:
    folder = ROOT / "tests" / "released" / git("rev-parse", "--short=7", "HEAD")
    if folder.exists() or git("status", "--porcelain"):
        sys.exit(f"A release is recorded once, from a clean checkout. See git status, and {folder}")
    offered = {"pages": pages(), "commands": commands(), "designs": designs()}
    with warnings.catch_warnings(action="ignore"):  # the doubts are stored with their results
        stored = pickle.dumps([(thing, facts(thing)) for thing in samples()])
    folder.mkdir()
    write(folder / "names.json", names())
    write(folder / "book.json", offered)
    write(folder / "anchors.json", {p: anchors(ROOT / f"_build/html/{p}.html") for p in pages()})
    (folder / "stored.pickle").write_bytes(stored)
    print(f"Recorded {folder}. Commit it.")


if __name__ == "__main__":
    main()
