# `make demo` and `make test` each do all their own set-up.
BIN := .venv/bin

.PHONY: demo test lint check lock clean

demo:
	@scripts/setup demo
	@$(BIN)/advisor demo $(ARGS)

test:
	@scripts/setup test
	$(BIN)/python -m pytest $(ARGS)

lint:
	@scripts/setup lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	scripts/check-js

check: lint test

# Pins what pyproject.toml asks for. Pins that still fit are kept; ARGS=--upgrade renews them.
lock:
	@scripts/setup lint
	scripts/lock $(ARGS)

clean:
	rm -rf .venv node_modules build dist .mypy_cache .ruff_cache .pytest_cache .import_linter_cache
