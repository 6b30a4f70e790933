"""Chapters run side by side, in kernels that know nothing of their owner's settings."""

import os
import re
import sys
import textwrap
from logging import getLogger
from pathlib import Path
from tempfile import gettempdir
from typing import Any, ClassVar
from uuid import uuid4

import book_patches
import book_widgets
import sphinx.builders
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from myst_nb.core.execute import inline
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

#: More would only use memory: by then the slowest chapter sets the time.
MOST_KERNELS = 8
COLOUR = re.compile(r"\x1b\[[\d;]*m")


class Client(inline.ModifiedNotebookClient):
    """Runs one chapter, and reports a cell that fails or writes to stderr, with what it said."""

    app: ClassVar[Sphinx]
    failed = False
    # Output arrives in pieces that depend on timing, and myst-nb would end a line after each.
    coalesce_streams = True

    def create_kernel_manager(self) -> KernelManager:
        manager = super().create_kernel_manager()
        # With no folder to search, "python3" is this Python, whatever kernels are installed.
        manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
        # Plain TCP makes a kernel print a warning, and two that start at once can pick one port.
        if zmq.has("ipc") and os.name == "posix":
            manager.transport = "ipc"
            manager.connection_file = f"{gettempdir()}/kernel-{uuid4().hex[:12]}.json"
            manager.ip = manager.connection_file.removesuffix(".json")
        elif zmq.has("curve"):
            manager.transport_encryption = "auto"
        return manager

    def execute_cell(self, cell: NotebookNode, index: int, **options: Any) -> NotebookNode:
        if self.failed:  # what follows would only fail for the same reason
            return cell
        try:
            super().execute_cell(cell, index, **options)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            self.failed = True
            trace = [line for output in cell.outputs for line in output.get("traceback", [])]
            self.report(cell, index, "failed", "\n".join(trace) or str(error))
        if any(book_widgets.VIEW in out.get("data", {}) for out in cell.get("outputs", [])):
            self.freeze_widgets(cell, index)
        written = [out.text for out in cell.get("outputs", []) if out.get("name") == "stderr"]
        if written and "remove-stderr" not in cell.metadata.get("tags", []):
            self.report(cell, index, "wrote to stderr", "".join(written))
        return cell

    def process_message(self, *message: Any) -> NotebookNode | None:
        output = super().process_message(*message)
        # To answer an Output widget, nbclient writes to the socket on which it awaits the cell's
        # reply. That can use up the signal of the reply's arrival, so the socket is asked again.
        self.kc.shell_channel.socket.get(zmq.EVENTS)
        return output

    def freeze_widgets(self, cell: NotebookNode, index: int) -> None:
        cell.outputs = list(book_widgets.starting_state(cell.outputs, self.widget_state))
        metadata = self.app.env.metadata[self.app.env.docname]
        metadata.setdefault("plain_widgets", []).append(self.place(cell, index))
        # A widget catches the errors of its function, and only shows them.
        trace = [line for output in cell.outputs for line in output.get("traceback", [])]
        if trace and not self.failed:
            self.report(cell, index, "failed", "\n".join(trace))

    def set_widgets_metadata(self) -> None:
        """Store no widget in the page, which has no script to draw one."""

    def eval_expression(self, name: str) -> list[NotebookNode]:
        if self.failed:
            return [new_output("display_data", {"text/plain": "?"})]
        return super().eval_expression(name)

    def place(self, cell: NotebookNode, index: int) -> tuple[int, str]:
        """The number of a cell's first line in its chapter, and the text of that line."""
        return self.nb.metadata["source_map"][index] + 1, cell.source.strip().partition("\n")[0]

    def report(self, cell: NotebookNode, index: int, fault: str, text: str) -> None:
        line, start = self.place(cell, index)
        text = textwrap.indent(COLOUR.sub("", text).strip(), "    ")
        logging.getLogger(__name__).warning(
            f"the cell that starts with `{start}` {fault}:\n{text}",
            location=(self.app.env.docname, line),
        )


def isolate(app: Sphinx, config: Config) -> None:
    """Set the environment that the kernels inherit."""
    root, settings = str(app.srcdir), Path(app.doctreedir) / "settings"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "matplotlibrc").touch()
    sys.path.insert(0, root)
    for name in "MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS":
        os.environ.pop(name, None)
    os.environ.update(
        PYTHONPATH=os.pathsep.join(filter(None, [root, os.getenv("PYTHONPATH")])),
        LORENTZ_STATIC="1",
        MATPLOTLIBRC=str(settings),
        IPYTHONDIR=str(settings),
        OMP_NUM_THREADS="1",  # the cores are shared out by chapter
        OPENBLAS_NUM_THREADS="1",
    )
    # A new font cache is announced on stderr, which would fail the first chapter.
    getLogger("matplotlib.font_manager").setLevel("ERROR")
    import matplotlib.font_manager  # noqa: F401


def fork(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Read in parallel, for which jupyter-book has no option. On Windows Sphinx cannot."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # It keeps no state while pages are read, and only omits to say so.
    app.extensions["sphinx_multitoc_numbering"].parallel_read_safe = True
    app.parallel = min(cores or 1, MOST_KERNELS)


def one_by_one(pages: list[str], processes: int) -> list[list[str]]:
    """Replace Sphinx's batches of ten pages, which leave a core idle for much of the build."""
    # Sphinx takes the last first, so the long chapters do not finish alone.
    path = Client.app.env.doc2path
    return [[page] for page in sorted(pages, key=lambda page: os.path.getsize(path(page)))]


def join(app: Sphinx, env: BuildEnvironment) -> None:
    app.parallel = 1  # not every extension can write in parallel


def setup(app: Sphinx) -> dict[str, bool]:
    # myst-nb has no hook for the client, and its own stops at the first fault, hides stderr and
    # takes whatever kernel is installed under the name.
    uses = "= ModifiedNotebookClient(", "_client.create_kernel_manager(", "_client.execute_cell("
    uses_too = "_client.eval_expression(", "_client.set_widgets_metadata("
    book_patches.expect(f"{inline.__name__}:NotebookClientInline", *uses, *uses_too, by=__name__)
    Client.app = app
    vars(inline)["ModifiedNotebookClient"] = Client
    # Sphinx has no setting for the size of a batch.
    batches = "make_chunks(docnames, nproc)"
    book_patches.expect("sphinx.builders:Builder._read_parallel", batches, by=__name__)
    vars(sphinx.builders)["make_chunks"] = one_by_one
    app.setup_extension("book_widgets")
    app.connect("config-inited", isolate, priority=100)
    app.connect("env-before-read-docs", fork)
    app.connect("env-updated", join)
    return {"parallel_read_safe": True}
