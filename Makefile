# Every target sets up what it needs in .venv. Only Python 3.11 or later is required.
PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e

# The tests start hundreds of processes, which would each compile the same modules.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow test-soak lint bench openapi clients

run: .venv/has-service
	$(BIN)/offer-engine serve --example --port $(PORT)

test: .venv/has-test kernels
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow and not soak"

test-slow: .venv/has-test kernels
	$(BIN)/pytest -n 2 --dist loadfile -m slow

test-soak: .venv/has-test kernels
	$(BIN)/pytest -m soak

lint: .venv/has-test .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/has-test .venv/has-bench kernels
	$(BIN)/python -m benchmarks $(ARGS)

openapi: .venv/has-service
	$(BIN)/python openapi/export.py

clients: .venv/has-test openapi/node_modules/.package-lock.json
	rm -rf build/clients && mkdir -p build/clients
	$(BIN)/openapi-python-client generate --path openapi/openapi.json --config openapi/python-client.yaml \
		--meta setup --fail-on-warning --output-path build/clients/python
	node openapi/typescript-client.js openapi/openapi.json build/clients/typescript

openapi/node_modules/.package-lock.json: openapi/package-lock.json
	npm ci --prefix openapi --ignore-scripts --no-audit --no-fund

# Compiled once here, rather than by several processes at the same time.
.PHONY: kernels
kernels: .venv/has-service
	$(BIN)/python -c "from offer_engine.jobs.perform import warm_up; warm_up()"

$(BIN)/python:
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: set PYTHON=')"
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/has-service: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Offer Engine into .venv"
	$(INSTALL) .
	@touch $@

.venv/has-%: .venv/has-service
	$(INSTALL) ".[$*]"
	@touch $@
