PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

NATIVE := $(wildcard $(addprefix fst_mt/_native/,*.cc *.h bindings/* CMakeLists.txt))
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint notebook clean

demo: $(VENV)/installed
	$(BIN)/fst-mt demo

test: $(VENV)/installed $(VENV)/extra-test
	$(BIN)/python -m pytest

lint: $(VENV)/installed $(VENV)/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict fst_mt

notebook: $(VENV)/installed $(VENV)/extra-notebook
	$(BIN)/jupyter lab notebooks

clean:
	rm -rf $(VENV) build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(NATIVE) | $(BIN)/python
	@echo "Installing fst-mt into $(VENV) and compiling its core. This takes a minute or two."
	$(PIP) --editable .
	touch $@

# An extra's packages are installed by name, so that the core is not compiled again.
$(VENV)/extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
	  print(*project['optional-dependencies']['$*'], sep='\n')" > $@.txt
	$(PIP) --requirement $@.txt
	touch $@
