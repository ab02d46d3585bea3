PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

NATIVE := $(shell find fst_mt/_native -name "*.cc" -o -name "*.h" -o -name CMakeLists.txt)

# Python byte-compiles the few modules that are used, and must keep them. pip would do them all.
PIP := $(BIN)/python -m pip install --no-compile --disable-pip-version-check
unexport PYTHONDONTWRITEBYTECODE

# $(call install,ARGUMENTS,LOG) shows pip's and the compiler's steps, and the log if they fail.
STEPS := ^Collecting [^ ]+|^Installing collected packages|\[[0-9/ %]+\] (Building|Linking) .*
install = { $(PIP) --verbose $(1) 2>&1 && echo Installed.; } | tee $(2) \
  | grep --line-buffered -oE '$(STEPS)'; \
  tail -n 1 $(2) | grep -x Installed. || { cat $(2); exit 1; }

.PHONY: demo test test-neural test-lowest test-browser lint sanitize check-install notebook clean

demo: $(VENV)/installed
	$(BIN)/fst-mt demo

test: $(VENV)/installed $(VENV)/extra-test
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# Training the system neural. PyTorch is large, so nothing else installs it.
test-neural: $(VENV)/installed $(VENV)/extra-test $(VENV)/extra-neural
	$(BIN)/python -m pytest tests/neural/test_training.py

# The tests, with each dependency at the lowest version that pyproject.toml allows. Linters stay
# out, because they would ask for later ones. Choose tests with TESTS=...
LOWEST := build/lowest
test-lowest:
	$(MAKE) VENV=$(LOWEST) $(LOWEST)/installed-lowest
	$(LOWEST)/bin/python -m pytest $(TESTS)

# The workbench and the pictures, in JupyterLab in a headless browser. Needs Chromium or Chrome.
test-browser: $(VENV)/installed $(VENV)/extra-test $(VENV)/extra-notebook $(VENV)/extra-browser
	FST_MT_BROWSER_TESTS=1 $(BIN)/python -m pytest tests/workbench/test_browser.py

lint: $(VENV)/installed $(VENV)/extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict fst_mt
	$(BIN)/lint-imports --no-cache

# A second build, in build/sanitize. Needs GCC on Linux. Choose tests with TESTS=...
TESTS ?= tests --ignore=tests/parallel/test_cluster.py
SANITIZED := --no-deps --target build/sanitize -Ccmake.define.FST_MT_SANITIZE=ON -Cinstall.strip=false
sanitize: $(VENV)/installed $(VENV)/extra-test
	rm -rf build/sanitize
	@$(call install,$(SANITIZED) .,$(VENV)/sanitize.log)
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	  ASAN_OPTIONS=detect_leaks=0 FST_MT_CORE=$(CURDIR)/build/sanitize/fst_mt/_native \
	  $(BIN)/python -m pytest --capture=sys $(TESTS)

# The two ways that a release is installed, each tried from an empty folder. Uses the last commit.
check-install:
	set -e; scratch=$$(mktemp -d); trap 'rm -rf $$scratch' EXIT; cd $$scratch; \
	$(PYTHON) -m venv env; env/bin/pip install --quiet build; \
	git clone --quiet $(CURDIR) clone; env/bin/python -m build --outdir dist clone > build.log; \
	for source in dist/*.whl git+file://$(CURDIR); do \
	  env/bin/pip uninstall --quiet --yes fst-mt; env/bin/pip install --quiet $$source; \
	  test -f env/lib/*/site-packages/fst_mt/py.typed; \
	  rm -rf empty; mkdir empty; cd empty; ../env/bin/fst-mt demo; \
	  echo "das ist gut" | ../env/bin/fst-mt lattice --grammar de-en --format paths; cd ..; \
	done

# Give Jupyter options with JUPYTER=..., such as --no-browser, or in a container --allow-root.
# Jupyter serves the whole checkout, or the notebooks' links to docs/ would lead nowhere.
notebook: $(VENV)/installed $(VENV)/extra-notebook
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks $(JUPYTER)

clean:
	rm -rf $(VENV) build

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml $(NATIVE) | $(BIN)/python
	@echo "Installing fst-mt into $(VENV) and compiling its core. This takes a minute or two."
	@$(call install,--editable .,$@.log)
	@touch $@

# An extra's packages are installed by name, so that the core is not compiled again.
$(VENV)/extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c "import tomllib; project = tomllib.load(open('pyproject.toml', 'rb'))['project']; \
	  print(*project['optional-dependencies']['$*'], sep='\n')" > $@.txt
	@$(call install,--requirement $@.txt,$@.log)
	touch $@

define LOWEST_REQUIREMENTS
import re, tomllib
file = tomllib.load(open("pyproject.toml", "rb"))
project = file["project"]
extras = project["optional-dependencies"]
for line in file["build-system"]["requires"] + project["dependencies"] + sum(extras.values(), []):
    if not re.match("import-linter|mypy|ruff|types-|jupyterlab|playwright|torch|matplotlib", line):
        print(line.replace(">=", "=="))
endef

# Without isolation, so that the core is built with the lowest versions too.
$(VENV)/installed-lowest: export SCRIPT = $(LOWEST_REQUIREMENTS)
$(VENV)/installed-lowest: pyproject.toml $(NATIVE) | $(BIN)/python
	$(BIN)/python -c "$$SCRIPT" > $@.txt
	@$(call install,--requirement $@.txt cmake ninja,$@.log)
	@$(call install,--no-build-isolation --no-deps --editable .,$@.log)
	@touch $@
