"""The chapters as plain text, the workflow, and the package as others install it."""

import re
import shutil
import sys
import tarfile

import format_chapters
import jupytext
import list_references
import nbformat
import pytest
import yaml
from helpers import BIN, ROOT, SITE, notebooks, run, source

WORKFLOW = ROOT / ".github/workflows/book.yml"


@pytest.mark.parametrize("name", notebooks())
def test_a_round_trip_leaves_no_diff(name):
    notebook = nbformat.reads(nbformat.writes(jupytext.reads(source(name), "md:myst")), 4)
    assert jupytext.writes(notebook, "md:myst") == source(name)


@pytest.mark.parametrize("name", notebooks())
def test_cells_pass_ruff(name, tmp_path):
    notebook, path = jupytext.reads(source(name), "md:myst"), tmp_path / "chapter.ipynb"
    settings = "--no-cache", "--config", ROOT / "pyproject.toml", path
    # The numbers in the prose are code too, and may be all that uses an import.
    inline = (f"_ = {code}  # noqa: E501" for code in re.findall(r"\{eval\}`(.+?)`", source(name)))
    notebook.cells.append(nbformat.v4.new_code_cell("\n".join(inline)))
    nbformat.write(notebook, path)
    run(BIN / "ruff", "check", *settings)


def test_a_downloaded_notebook_runs_in_any_folder(site, tmp_path):
    shutil.copy(SITE / "_sources/chapters/fit.ipynb", tmp_path)
    run(BIN / "jupyter-execute", "--inplace", "fit.ipynb", cwd=tmp_path)
    assert "application/vnd.jupyter.widget-view+json" in (tmp_path / "fit.ipynb").read_text("utf-8")


def test_the_workflow_is_valid_and_deploys_only_a_tested_main():
    run(BIN / "check-jsonschema", "--builtin-schema", "vendor.github-workflows", WORKFLOW)
    run(BIN / "zizmor", "--offline", "--config", ROOT / ".github/zizmor.yml", WORKFLOW)
    jobs = yaml.safe_load(WORKFLOW.read_text())["jobs"]
    assert {"run": "make test"} in jobs["test"]["steps"]
    assert jobs["test"]["permissions"] == {"contents": "read"}
    versions = jobs["versions"]["strategy"]["matrix"]["include"]
    assert {entry["resolution"] for entry in versions} == {"lowest-direct", "highest"}
    assert jobs["deploy"]["needs"] == "test"
    assert jobs["deploy"]["if"] == "github.ref == 'refs/heads/main'"


def test_repo2docker_accepts_the_binder_files():
    command = BIN / "jupyter-repo2docker", "--no-build", "--user-id", 1000, "--user-name", "jovyan"
    recipe = run(*command, ROOT).stdout
    assert ".binder/requirements.txt" in recipe and ".binder/postBuild" in recipe


def test_the_distributions_are_complete(tmp_path):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,), (sdist,) = tmp_path.glob("*.whl"), tmp_path.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    needed = [*ROOT.glob("chapters/*.*"), *ROOT.glob("_*/*.css"), *ROOT.glob("_ext/*.py")]
    assert {path.relative_to(ROOT).as_posix() for path in needed if path.is_file()} <= names
    assert {"Makefile", "requirements.txt", "_config.yml", "_toc.yml"} <= names
    assert not any(name.startswith(("_build", ".venv")) for name in names)

    target = tmp_path / "installed"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "-t", target, wheel)
    script = f"""
import sys
import lorentz
assert lorentz.__file__.startswith({str(target)!r})
assert abs(lorentz.probability(1, 0) - 1) < 1e-12
assert not {{"matplotlib", "ipywidgets"}} & set(sys.modules)
figure, axes = lorentz.style.panels("A line")
(line,) = axes.plot([], [])
print(lorentz.explorer.explore(figure, lambda a: line.set_data([0, 1], [0, a]), a=[1, 2]).html)
"""
    result = run(sys.executable, "-c", script, cwd=tmp_path, PYTHONPATH=str(target))
    assert 'type="range"' in result.stdout and "addEventListener" in result.stdout


@pytest.mark.parametrize("name", notebooks())
def test_a_chapter_is_as_make_format_leaves_it(name):
    assert format_chapters.formatted(source(name)) == source(name)


def test_the_plain_list_of_references_is_current():
    assert list_references.listed() == source("chapters/references")


def test_dependabot_watches_the_actions():
    path = ROOT / ".github/dependabot.yml"
    run(BIN / "check-jsonschema", "--builtin-schema", "vendor.dependabot", path)
    assert yaml.safe_load(path.read_text())["updates"][0]["package-ecosystem"] == "github-actions"


def test_the_readmes_example_runs_in_an_empty_folder(tmp_path):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    result = run(sys.executable, "-X", "utf8", "-W", "error", "-c", example, cwd=tmp_path)
    assert "linewidth" in result.stdout


def test_git_checks_out_the_scripts_with_lf_even_on_windows(tmp_path):
    first, second, scripts = tmp_path / "first", tmp_path / "second", [".ci/run", "Makefile"]
    for name in ".gitattributes", *scripts:
        (first / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, first / name)
    run("git", "init", "--quiet", cwd=first)
    run("git", "add", ".", cwd=first)
    run("git", "-c", "core.autocrlf=true", "checkout-index", "-a", f"--prefix={second}/", cwd=first)
    assert not any(b"\r" in (second / name).read_bytes() for name in scripts)


@pytest.mark.skipif(not (ROOT / ".venv/.installed").exists(), reason="make did not set this up")
def test_a_moved_checkout_is_installed_again(tmp_path):
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy2(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "lorentz", tmp_path / "lorentz")
    (tmp_path / ".venv").symlink_to(ROOT / ".venv")  # whose scripts still hold the old path
    commands = run("make", "--dry-run", "book", cwd=tmp_path).stdout
    assert "--force-reinstall" in commands and '--editable ".[plot,book]"' in commands
    assert "--force-reinstall" not in run("make", "--dry-run", "book").stdout
