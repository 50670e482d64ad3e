# Each target installs what it lacks, and says so. System packages need root and Debian or Ubuntu.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PYTEST = $(BIN)/pytest -q -rfEs --color=no -p no:cacheprovider $(PYTEST_FLAGS)
FLOORS := $(VENV)/floors
# Whatever calls a dependency in ways that differ between its releases.
FLOOR_TESTS := $(addprefix tests/,api cli client controller drawing embedding/baselines formats simulation store) \
	tests/embedding/plus/test_bird_plus.py --ignore tests/controller/scripted --ignore tests/api/test_openapi.py
export PATH := $(PATH):/usr/sbin:/sbin

# The tests start Python hundreds of times.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo lab test test-floors lint machine-code lab-packages test-packages

demo: lab-packages
	@$(BIN)/ryu-vne demo

lab: lab-packages
	@$(BIN)/ryu-vne lab topologies/mesh.yaml

# Emulations mostly wait, so the other tests run beside them at low priority.
test: | $(BIN)/pip
	@$(MAKE) -s -j2 $(VENV)/.dev test-packages
	@$(MAKE) -s -j3 lint machine-code lab-packages
	@log=$$(mktemp); \
	nice sh -c '$(PYTEST) --ignore tests/emulation && exec $(MAKE) -s test-floors' >$$log 2>&1 & others=$$!; \
	trap 'kill $$others; rm $$log; exit 130' INT TERM; \
	$(PYTEST) tests/emulation; emulations=$$?; \
	wait $$others; others=$$?; \
	cat $$log; rm $$log; \
	test $$emulations -eq 0 && test $$others -eq 0

test-floors: BIN := $(abspath $(FLOORS))/bin
test-floors: $(FLOORS)/.installed
	@echo "With the lowest release of each dependency:"
	@$(PYTEST) $(FLOOR_TESTS)

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

machine-code: $(VENV)/.ryu
	@$(BIN)/python -c 'from ryu_vne.embedding.plus.search import load_kernels; load_kernels()'

lab-packages: $(VENV)/.ryu
	@.ci/apt-install $$($(BIN)/python -c 'from ryu_vne.lab.requirements import missing_packages; print(*missing_packages())')

test-packages:
	@.ci/apt-install \
		$$(command -v busybox >/dev/null || echo busybox) \
		$$(command -v git >/dev/null || echo git) \
		$$(test -f /usr/share/i18n/locales/de_DE || echo locales) \
		$$(command -v nft >/dev/null || echo nftables) \
		$$(command -v promtool >/dev/null || echo prometheus) \
		$$(command -v openssl >/dev/null || echo openssl) \
		$$(command -v chromium >/dev/null || command -v chromium-browser >/dev/null || echo chromium) \
		$$(ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || echo postgresql)

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || .ci/apt-install python3 python3-venv
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 10) or sys.exit("ryu-vne needs Python 3.10 or later: set PYTHON")'
	@echo "Making a virtual environment in $(VENV)"
	@$(PYTHON) -m venv $(VENV)

# Ryu's setup.py calls parts of setuptools that version 68 removed.
$(VENV)/.ryu: pyproject.toml | $(BIN)/pip
	@echo "Installing ryu-vne and Ryu 4.34 into $(VENV)"
	@$(BIN)/pip install --quiet --editable . 'setuptools>=66.1,<68' wheel pbr
	@$(BIN)/pip install --quiet --no-build-isolation ryu==4.34
	@touch $@

$(VENV)/.dev: $(VENV)/.ryu
	@echo "Installing the test tools into $(VENV)"
	@$(BIN)/pip install --quiet --no-compile --editable '.[dev]'
	@touch $@

$(FLOORS)/.installed: pyproject.toml
	@echo "Installing the lowest release of each dependency into $(FLOORS)"
	@$(PYTHON) -m venv --clear $(FLOORS)
	@$(FLOORS)/bin/pip install --quiet --no-compile $$($(PYTHON) .ci/floors.py) wheel
	@$(FLOORS)/bin/pip install --quiet --no-compile $$($(PYTHON) .ci/floors.py) --no-build-isolation --editable '.[test]'
	@touch $@
