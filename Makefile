PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PAPER = cec17_d30 cec13_d30 diversity_cec17_d30 diversity_cec13_d30 ablation_cec17_d30 $(AT_50D)
AT_50D = cec17_d50 cec13_d50 edev_cec17_d50 edev_cec13_d50 edev_textbook_cec17_d50 edev_textbook_cec13_d50 \
  lshade_rsp_cec17_d50 lshade_rsp_cec13_d50

# The install skips the bytecode, so Python must be free to cache what it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test smoke lowest bench paper

run: $(VENV)/installed
	$(BIN)/ibeta-bench run configs/quick.yaml
	$(BIN)/ibeta-bench report results/quick

test: $(VENV)/installed-dev smoke
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/pytest -q -n auto --maxprocesses 8 --dist loadfile

smoke: $(VENV)/installed
	out=$$(mktemp -d) && $(BIN)/ibeta-bench run smoke --out $$out && $(BIN)/ibeta-bench report $$out && rm -r $$out

# Those versions have wheels for Python 3.11.
lowest:
	out=$$(mktemp -d) && $(PYTHON) -m venv $$out/venv && $(PYTHON) scripts/lowest_versions.py > $$out/pins.txt \
	  && $$out/venv/bin/python -m pip install -q --no-compile -c $$out/pins.txt . \
	  && $$out/venv/bin/ibeta-bench run smoke --jobs 2 --out $$out && $$out/venv/bin/ibeta-bench report $$out && rm -r $$out

bench: $(VENV)/installed-dev
	$(BIN)/python benchmarks/against_peers.py
	$(BIN)/python benchmarks/variant_cost.py
	$(BIN)/python benchmarks/plugin_cost.py
	$(BIN)/python benchmarks/recent_winners.py
	$(BIN)/python benchmarks/jump_cost.py
	$(BIN)/python benchmarks/whole_command.py
	$(BIN)/python benchmarks/many_cores.py
	$(BIN)/python benchmarks/vector_code.py

# Stop it whenever you like: the same command carries on.
paper: $(VENV)/installed
	$(BIN)/ibeta-bench run $(PAPER)
	$(BIN)/ibeta-bench complexity --repeats 50 cec17_d30 cec13_d30 $(AT_50D)
	$(BIN)/ibeta-bench report $(addprefix results/,$(PAPER))
	$(BIN)/ibeta-bench claims

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q --no-compile -e .
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install -q --no-compile -e ".[dev]"
	for oracle in minionpy pygmo; do \
	  $(BIN)/python -m pip install -q --no-compile --only-binary :all: $$oracle || echo "No wheel of $$oracle here; its tests will skip."; \
	done
	touch $@
