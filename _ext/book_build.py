"""A strict build that is never stale, and that ends by listing what went wrong."""

import hashlib
import logging
import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import WarningStreamHandler, WarningSuppressor, getLogger

#: Figures are HTML, and any other builder would drop them without a word. linkcheck writes no book.
BUILDERS = ("html", "dirhtml", "singlehtml", "linkcheck")
CHATTER = re.compile(r"ParserConfig\(|^\[etoc\] Changing|^Using jupyter-cache|multitoc-numbering v")
SPHINX = logging.getLogger("sphinx")


class Faults:
    """Holds back Sphinx's warnings, and fails the build with all of them at the end.

    Stopping at the first would make Sphinx discard every chapter that it has run.
    """

    def __init__(self) -> None:
        self.messages: list[str] = []
        (self.stream,) = (h for h in SPHINX.handlers if isinstance(h, WarningStreamHandler))
        self.stream.addFilter(self.hold)

    def hold(self, record: logging.LogRecord) -> bool:
        self.messages.append(self.stream.format(record))
        return False

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        report = "\n\n".join(dict.fromkeys(self.messages))
        if report and error:
            print(report)
        elif report:  # jupyter-book would bury any other exception under its own traceback
            raise SystemExit(f"\nThe build failed:\n\n{report}")


class Reread(logging.Handler):
    """Marks a page that warns while it is read, so that the next build does not skip it."""

    def __init__(self, app: Sphinx) -> None:
        super().__init__(logging.WARNING)
        self.app = app
        self.addFilter(WarningSuppressor(app))

    def start(self, app: Sphinx, page: str, source: list[str]) -> None:
        SPHINX.addHandler(self)

    def emit(self, record: logging.LogRecord) -> None:
        self.app.env.note_reread()

    def stop(self, app: Sphinx, doctree: nodes.document) -> None:
        SPHINX.removeHandler(self)


def fingerprint(app: Sphinx, config: Config) -> None:
    """Sphinx reads every page again when anything changes that a chapter's output depends on."""
    root, total = Path(app.srcdir), hashlib.sha256()
    files = [*root.glob("lorentz/**/*"), *root.glob("_ext/*.py"), root / "requirements.txt"]
    for path in sorted(files):
        if path.is_file() and "__pycache__" not in path.parts:
            total.update(path.name.encode() + path.read_bytes())
    config.lorentz_digest = total.hexdigest()


def refuse_builder(app: Sphinx) -> None:
    if app.builder.name not in BUILDERS:
        raise SystemExit(
            f"The {app.builder.name} builder cannot carry this book's figures. "
            "Use 'make book' for the site, or 'make pdf' for a PDF."
        )


def is_news(record: logging.LogRecord) -> bool:
    """Leave out what the extensions say of their own settings on every build."""
    return not CHATTER.search(record.getMessage())


def write_every_page(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Check all links on each build: an edit to one page can break a link on another."""
    return sorted(env.found_docs)


def find_strays(app: Sphinx, env: BuildEnvironment) -> None:
    for path in sorted(Path(app.srcdir).glob("chapters/*.md")):
        if (page := f"chapters/{path.stem}") not in env.found_docs:
            getLogger(__name__).warning(
                f"{page}.md is not in the book. Add this line to _toc.yml, indented like its "
                f"neighbours, or move the file out of chapters/:\n      - file: {page}"
            )


def setup(app: Sphinx) -> dict[str, bool]:
    app.warningiserror = False  # Faults does this job
    for handler in SPHINX.handlers:
        handler.addFilter(is_news)
    reread = Reread(app)
    app.add_config_value("lorentz_digest", "", "env")
    app.connect("config-inited", fingerprint)
    app.connect("builder-inited", refuse_builder, priority=0)
    app.connect("source-read", reread.start, priority=0)
    app.connect("doctree-read", reread.stop, priority=999)
    app.connect("env-updated", write_every_page)
    app.connect("env-updated", find_strays)
    app.connect("build-finished", Faults().finish, priority=999)
    return {"parallel_read_safe": True}
