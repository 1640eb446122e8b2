PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# One process a core. A file stays on one of them, since its tests share fixtures or a kernel.
PYTEST := $(BIN)/pytest --numprocesses auto --dist loadfile
PAGE_TESTS := tests/test_rerun.py tests/test_browser.py
QUICK_TESTS := tests/core tests/survey tests/search tests/limit/test_judge.py \
	tests/differences/test_method.py tests/differences/test_extensions.py \
	tests/api/test_as_solved.py tests/api/test_accuracy_of_queries.py tests/api/test_input.py \
	tests/api/test_estimate_result.py tests/extensions/test_stating.py tests/paper/test_tables.py \
	tests/test_layers.py tests/test_prose.py tests/test_notebooks.py tests/test_readme.py
# The arrays are small, so threads in the linear algebra only cost time.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: book test check lint test-code test-notebooks test-pages refresh lab pdf bench pins clean

# Execute every notebook and build the site; any warning is an error.
book: $(INSTALLED)
	$(BIN)/jupyter-book build . --all --nitpick --warningiserror --keep-going
	@echo "Open _build/html/index.html"

test: lint test-code test-notebooks test-pages

check: lint
	$(PYTEST) --quiet $(QUICK_TESTS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-code: $(INSTALLED)
	$(PYTEST) $(addprefix --ignore=,$(PAGE_TESTS))

test-pages: $(INSTALLED)
	$(PYTEST) --dist load $(PAGE_TESTS)

test-notebooks: $(INSTALLED)
	$(PYTEST) --nbval --nbval-current-env --nbval-sanitize-with tools/nbval.cfg book

# Store new outputs in every notebook, or only in NOTEBOOKS="book/examples/heat.ipynb ...".
refresh: $(INSTALLED)
	$(BIN)/python tools/refresh.py $(NOTEBOOKS)

# Format, rerun and check one page: make page PAGE=book/examples/heat.ipynb
.PHONY: page
page: $(INSTALLED)
	$(BIN)/python tools/page.py $(PAGE)

lab: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[lab]"
	$(BIN)/jupyter lab book/index.ipynb --ServerApp.root_dir=.

pdf: $(INSTALLED)
	@$(BIN)/python tools/chromium.py
	$(MAKE) book
	$(BIN)/python tools/pdf.py

# Time gsocp against other solvers, on an idle machine. BENCH=--publish also updates the
# performance page. OpenBLAS is left to choose its own kernel, as it does for most users.
bench: $(INSTALLED)
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --editable ".[bench]"
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks $(BENCH)
	$(BIN)/python -m benchmarks.enclosures $(filter --publish,$(BENCH))

# Bring requirements.txt in line with pyproject.toml, for every platform. Needs uv.
pins:
	uv pip compile pyproject.toml --extra book --extra test --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make pins" --quiet --output-file requirements.txt

clean:
	rm -rf _build

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or newer is needed. Name one with: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements.txt --editable .
	@# pip would compile on one core, and the libraries' own tests too.
	-$(BIN)/python -m compileall -qq -j 0 -x /tests/ .venv/lib
	touch $@
