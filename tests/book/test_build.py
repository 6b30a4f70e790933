"""How the build behaves, on a tiny book with the real settings."""

import asyncio
import json
import os
import re
import shutil
import time

import book_kernels
import book_links
import book_patches
import nbformat
import pytest
from helpers import BIN, ROOT, run, source
from jupyter_core.utils import run_sync
from nbclient.output_widget import OutputWidget

HEADER = source("chapters/index").partition("\n# ")[0]
LOGGED = """
import lorentz

with open("runs.txt", "a") as log:
    log.write("{0}")
print("marker", getattr(lorentz, "MARKER", 0))
"""
#: Each of two chapters waits for the other to start.
MEETING = """
import pathlib, time

pathlib.Path("{0}.started").touch()
deadline = time.monotonic() + 120
while len(list(pathlib.Path().glob("*.started"))) < 2:
    assert time.monotonic() < deadline, "this chapter ran alone"
    time.sleep(0.05)
"""
INTERACT = """
from ipywidgets import FloatSlider, interact

@interact(area=(1, 9), shape=["sech", "box"])
def draw(area, shape):
    print("the square is", area**2)
    plt.plot([0, area])
    plt.show()
"""
PERSONAL = "text.usetex: True\nfont.family: No Such Font\ntext.color: white\nno.such.key: 1\n"


def cell(code):
    return f"\n```{{code-cell}} ipython3\n{code.strip()}\n```\n"


def write_book(root, **pages):
    for folder in "lorentz", "_ext", "_static":
        shutil.copytree(ROOT / folder, root / folder)
    (root / "chapters").mkdir()
    for file in "_config.yml", "requirements.txt", "chapters/references.bib":
        shutil.copy(ROOT / file, root / file)
    first, *rest = pages
    entries = "".join(f"  - file: chapters/{name}\n" for name in rest)
    (root / "_toc.yml").write_text(f"format: jb-book\nroot: chapters/{first}\nchapters:\n{entries}")
    for name, text in pages.items():
        header = HEADER if "{code-cell}" in text else ""
        (root / f"chapters/{name}.md").write_text(f"{header}\n# Page {name}\n\n{text}", "utf-8")
    return root


def build(book, *arguments, **options):
    """Return the result of a build, and the pages that it executed."""
    log = book / "chapters/runs.txt"
    log.write_text("")
    result = run(BIN / "jupyter-book", "build", ".", *arguments, cwd=book, **options)
    return result, log.read_text()


def append(path, text):
    path.write_text(path.read_text("utf-8") + text, "utf-8")


def html(book, name):
    return (book / f"_build/html/chapters/{name}.html").read_text(encoding="utf-8")


def test_chapters_run_side_by_side_and_edits_re_execute_what_they_touch(tmp_path):
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    code = LOGGED + MEETING if cores > 1 else LOGGED
    plain = dict.fromkeys("cdef", "Text.")  # Sphinx reads five pages or fewer in turn
    book = write_book(tmp_path, **{name: cell(code.format(name)) for name in "ab"}, **plain)
    assert sorted(build(book)[1]) == ["a", "b"]
    if cores > 1:
        assert len(list(tmp_path.glob("chapters/*.started"))) == 2
    assert "mybinder" not in html(book, "b") and "btn-source" not in html(book, "b")
    append(book / "chapters/b.md", "\nMore text.\n")
    assert build(book)[1] == "b"
    append(book / "lorentz/__init__.py", "MARKER = 7\n")
    assert sorted(build(book)[1]) == ["a", "b"]
    assert "marker 7" in html(book, "a")


@pytest.fixture(scope="module")
def stranger(tmp_path_factory):
    """A fork, saved by a Windows editor, and built by someone with settings of their own."""
    home = tmp_path_factory.mktemp("home")
    for name, text in {
        ".config/matplotlib/matplotlibrc": PERSONAL,
        ".ipython/profile_default/startup/mine.py": "import builtins; builtins.print = None",
        ".local/share/jupyter/kernels/python3/kernel.json": '{"argv": ["false"]}',
    }.items():
        (home / name).parent.mkdir(parents=True)
        (home / name).write_text(text)
    code = "import matplotlib.pyplot as plt\nprint('ink is', plt.rcParams['text.color'], 'π')"
    pieces = "for piece in 'in one', ' line', '\\n', 'next':\n    print(piece, end='', flush=True)"
    widgets = cell(INTERACT) + cell("FloatSlider(0.25, max=2, description='<gain>')")
    book = write_book(home / "my book", a="Text.", b=cell(pieces) + cell(code) + widgets)
    page = book / "chapters/b.md"
    page.write_text(page.read_text("utf-8"), "utf-8-sig", newline="\r\n")
    settings = {"HOME": str(home), "MPLBACKEND": "qtagg", "JUPYTER_PREFER_ENV_PATH": "0"}
    return book, build(book, GITHUB_REPOSITORY="someone/fork", **settings)[0]


def test_personal_settings_do_not_reach_the_build(stranger):
    assert "ink is black π" in html(stranger[0], "b")


def test_output_that_arrives_in_pieces_keeps_its_lines(stranger):
    assert "in one line\nnext" in html(stranger[0], "b")


def test_a_plain_widget_shows_how_it_starts_and_the_build_names_its_cell(stranger):
    book, result = stranger
    page = html(book, "b")
    assert "the square is 25" in page and page.count('src="data:image/png') == 1
    assert 'min="1" max="9" step="any" value="5"' in page and "<b>sech</b>" in page
    assert re.search(r"&lt;gain&gt; <input[^>]*> <b>0.25</b>", page)
    notes = re.findall(r"b\.md:\d+: the cell that starts with `(\w+).*explore", result.stdout)
    assert notes == ["from", "FloatSlider"]


def test_a_reply_that_arrives_while_a_widget_is_answered_is_not_lost(monkeypatch):
    send = OutputWidget.send
    # As on a busy machine, the cell has ended by the time that its widget's answer leaves.
    monkeypatch.setattr(OutputWidget, "send", lambda *a, **k: (time.sleep(0.5), send(*a, **k)))
    code = nbformat.v4.new_code_cell("import ipywidgets\nwith ipywidgets.Output(): print(1)")
    client = book_kernels.Client(nbformat.v4.new_notebook(cells=[code]))

    async def execute():
        async with client.async_setup_kernel():
            await asyncio.wait_for(client.async_execute_cell(code, 0), 60)  # or it never ends

    run_sync(execute)()
    assert "shell.execute_reply" in code.metadata.execution


def test_a_good_build_prints_no_notice(stranger):
    result = stranger[1]
    assert result.stderr == ""
    assert not re.search("warning|encryption|deprecat", result.stdout, re.IGNORECASE)


def test_a_byte_order_mark_and_crlf_leave_the_download_whole(stranger):
    text = (stranger[0] / "_build/html/_sources/chapters/b.ipynb").read_text("utf-8")
    notebook = json.loads(text)
    assert notebook["metadata"]["kernelspec"]["name"] == "python3"
    assert notebook["cells"][-1]["cell_type"] == "code" and "\\r" not in text


def test_a_fork_gets_its_own_buttons(stranger):
    for address in [
        "https://mybinder.org/v2/gh/someone/fork/main?urlpath=lab/tree/chapters/b.md",
        "https://github.com/someone/fork/edit/main/chapters/b.md",
        "https://github.com/someone/fork/blob/main/chapters/b.md",
    ]:
        assert address in html(stranger[0], "b")


def test_every_fault_is_listed_at_the_end_every_time(tmp_path):
    book = write_book(
        tmp_path,
        good=cell(LOGGED.format("g")),
        fails=cell("x = 1 / 0") + cell("print(x)") + "\n{eval}`x`\n",
        noisy=cell("import sys\nsys.stderr.write('mind ' + 'the gap');") + "\n{eval}`unset`\n",
        link="[gone](good.md#no-such-heading)",
        citation="[Nobody](references.md#Nobody2000)",
        widget=cell("from ipywidgets import interact\ninteract(lambda n: {}['lost key'], n=1);"),
    )
    (book / "chapters/stray.md").write_text("# Stray\n")
    line = (book / "chapters/noisy.md").read_text("utf-8").splitlines().index("import sys") + 1
    for executed in "g", "":
        result, runs = build(book, check=False)
        assert result.returncode != 0 and runs == executed
        report = result.stderr.partition("The build failed:")[2]
        assert re.search(rf"noisy.md:{line}:.*`import sys` wrote to stderr:\s+mind the gap", report)
        assert re.search(r"fails.md:\d+:.*`x = 1 / 0` failed", report)
        for text in "ZeroDivisionError", "unset", "no-such-heading", "Nobody2000":
            assert text in report
        assert re.search(r"widget.md:\d+:.*failed", report) and "KeyError: 'lost key'" in report
        assert "stray.md is not in the book" in report and "  - file: chapters/stray" in report
        assert "print(x)" not in report and "good.md:" not in report


def test_a_builder_that_would_lose_the_figures_says_so(tmp_path):
    result, _ = build(write_book(tmp_path, a="A.", b="B."), "--builder", "latex", check=False)
    assert result.returncode != 0
    assert "cannot carry this book's figures" in result.stderr and "make pdf" in result.stderr


@pytest.mark.parametrize("name", ["textwrap:dedent", "textwrap:gone", "no_such_library:dedent"])
def test_a_patch_stops_the_build_when_its_library_changes(name):
    book_patches.expect("textwrap:dedent", "def dedent(text", by="book_kernels")
    with pytest.raises(SystemExit, match=rf"book_kernels.py patches {name}.*'def shorten'"):
        book_patches.expect(name, "def shorten", by="book_kernels")


@pytest.mark.parametrize(
    ("remote", "expected"),
    [
        ("https://github.com/some-one/a.book.git", "some-one/a.book"),
        ("git@github.com:someone/book.git", "someone/book"),
        ("ssh://git@github.com/someone/book", "someone/book"),
        ("https://user:secret@github.com/someone/book/", "someone/book"),
        ("https://example.org/github.com/someone/book", None),
        ("../elsewhere", None),
    ],
)
def test_the_address_comes_from_the_remote(tmp_path, monkeypatch, remote, expected):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    run("git", "init", cwd=tmp_path)
    assert book_links.repository(tmp_path) is None
    run("git", "remote", "add", "origin", remote, cwd=tmp_path)
    assert book_links.repository(tmp_path) == expected
