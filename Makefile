PYTHON ?= python3
BIN := .venv/bin
# Each of these files marks a set of packages as installed. READY stands for all of them.
BOOK := .venv/.book
PDF := .venv/.pdf
LAB := .venv/.lab
READY := .venv/.installed
# The cores are shared out by the groups of tests/conftest.py. In this order the slow files start first.
PYTEST = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup --no-loadscope-reorder
PACKAGE_TESTS := tests/physics tests/data tests/released tests/test_*.py
TSC := npx --yes --prefer-offline --package typescript@7.1.2 tsc
SCRIPTS = $(shell find lorentz _static tools -name '*.js' -o -name '*.d.ts')
RESOLUTION ?= lowest-direct
# An environment's scripts hold its path, so those of a moved or copied checkout are installed again.
MOVED := $(shell $(BIN)/python -I -c 'from importlib.util import find_spec; import os; \
	exit(not os.path.samefile(find_spec("lorentz").origin, "lorentz/__init__.py"))' 2>/dev/null \
	|| echo .venv/pyvenv.cfg)

.PHONY: book pdf lint quick test versions lab format benchmark picture release pins clean $(MOVED)

book: $(BOOK)
	$(BIN)/jupyter-book build .

# The second build runs no chapter. It adds the links to the PDF.
pdf: $(PDF) book
	$(BIN)/python tools/print_book.py
	$(BIN)/jupyter-book build .

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(TSC) --allowJs --checkJs --noEmit --strict false --target es2023 $(SCRIPTS)

quick: lint
	$(PYTEST) -m "not browser and not slow" $(PACKAGE_TESTS)

# A browser's tests often wait, so there is one worker more than there are cores.
test: $(READY) book lint
	$(PYTEST) -n $$(($$(getconf _NPROCESSORS_ONLN) + 1))

# The package without the pins, in an environment of its own. RESOLUTION=highest takes the newest.
versions: BIN := _build/versions/bin
versions:
	$(PYTHON) -m venv --clear _build/versions
	$(INSTALL) uv beautifulsoup4 jupytext playwright pytest pytest-xdist
	$(BIN)/uv pip install --python $(BIN)/python --resolution $(RESOLUTION) --editable ".[plot]"
	$(PYTEST) -m "not browser" $(PACKAGE_TESTS)

lab: $(LAB)
	JUPYTER_CONFIG_PATH="$(CURDIR)/.binder" $(BIN)/jupyter lab chapters/index.md

format: $(READY)
	$(BIN)/ruff format .
	$(BIN)/python tools/format_chapters.py
	$(BIN)/python tools/list_references.py

benchmark: export OMP_NUM_THREADS := 1
benchmark: export OPENBLAS_NUM_THREADS := 1
benchmark: $(READY) book
	$(BIN)/python -m pip install --quiet --constraint requirements.txt numba "qutip>=5"
	$(BIN)/python benchmarks/benchmark.py
	$(BIN)/python benchmarks/decoherence.py
	PYTHONPATH=tests $(BIN)/python benchmarks/transmon.py
	$(BIN)/python benchmarks/fits.py
	$(BIN)/python benchmarks/fit_speed.py
	PYTHONPATH=tests:tools $(BIN)/python benchmarks/browser.py

picture: $(BOOK)
	$(BIN)/python tools/draw_picture.py

release: $(READY) book
	$(BIN)/python tools/record_release.py

pins: $(READY)
	$(BIN)/uv pip compile pyproject.toml --extra plot --extra lab --extra book --extra pdf --extra test \
		--universal --python-version 3.11 --upgrade --no-annotate --quiet \
		--custom-compile-command "make pins" --output-file requirements.txt

clean:
	rm -rf _build

export PIP_DISABLE_PIP_VERSION_CHECK := 1
# A module is compiled when it is first used. Many images forbid keeping that, which slows every kernel.
unexport PYTHONDONTWRITEBYTECODE
INSTALL = $(BIN)/python -m pip install --quiet --no-compile
.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip --exclude setuptools \
		| xargs -r $(INSTALL) --force-reinstall --no-deps

$(BOOK) $(PDF) $(LAB): .venv/.%: .venv/pyvenv.cfg requirements.txt pyproject.toml
	$(INSTALL) --constraint requirements.txt --editable ".[plot,$*]"
	touch $@

# uv takes a tenth of pip's time. It does not read pip's settings, so pip is tried if it fails.
EVERYTHING := --no-deps --requirement requirements.txt --editable .
$(READY): .venv/pyvenv.cfg requirements.txt pyproject.toml
	$(INSTALL) --constraint requirements.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python $(EVERYTHING) || $(INSTALL) $(EVERYTHING)
	touch $(BOOK) $(PDF) $(LAB) $@
