VENV := .venv
PORT ?= 5000
# TensorFlow's NumPy 1 builds exist for these two versions only.
PYTHON ?= $(shell for p in python3 python3.12 python3.11 python; do \
	$$p -c 'import sys; assert sys.version_info[:2] in ((3, 11), (3, 12))' 2>/dev/null \
	&& echo $$p && break; done)
BIN := $(VENV)/bin
DVC := PATH="$$PWD/$(BIN):$$PATH" $(BIN)/dvc
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist loadgroup $(ARGS)
READY := $(VENV)/.ready

.PHONY: reproduce ours ranking readings test test-quick test-install test-floors docs tables images ui pieces kernels ladder links refine detuned pulse alone generic second_look rules validation doubts confidence beats editions stems benchmark check check-page lint install lite lite-lowest

reproduce: $(READY)
	$(BIN)/pitchprior reproduce

ours: $(READY)
	$(DVC) repro evaluate@ours

ranking readings: $(READY)
	$(DVC) repro stages/$@/dvc.yaml
	test ! -e reports/report.html || $(DVC) repro --single-item --force report

test: $(READY)
	$(PYTEST) -m 'not floors' --ignore tests/distribution

test-quick: $(READY)  # merely collecting tests/gp would load TensorFlow
	$(PYTEST) -m 'not slow' --ignore tests/gp

test-install: $(READY) lite lite-lowest
	$(PYTEST) tests/distribution

test-floors: $(READY)
	$(PYTEST) -m floors

docs: $(READY)
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/docs

tables: $(READY)
	$(BIN)/python docs/tables.py

# Copies the docs' figures from the results of `make reproduce ranking readings pieces ladder`.
images:
	cp reports/figures/grid.png reports/figures/posterior.png reports/ranking/as_learnt.png \
		reports/pieces/reliability.png docs/images
	cp reports/figures/rolls_paper.png docs/images/rolls.png
	cp reports/ranking/sweep.png docs/images/chords.png
	cp reports/readings/sweep.png docs/images/readings.png
	cp reports/ladder/sweep.png docs/images/ladder.png

ui: $(READY)
	$(BIN)/pitchprior ui --port $(PORT)

pieces: $(READY)
	$(DVC) repro stages/dvc.yaml:pieces

kernels ladder links refine detuned pulse alone: $(READY)
	$(DVC) repro stages/dvc.yaml:experiment@$@

generic: $(READY)
	$(DVC) repro stages/dvc.yaml:generic
	cp artifacts/generic.json pipeline/pitchprior/instruments/generic.json
	$(MAKE) second_look confidence validation doubts rules

second_look: $(READY)
	$(DVC) repro stages/dvc.yaml:second_look
	cp artifacts/second_look.json pipeline/pitchprior/instruments/second_look.json

validation doubts rules: $(READY)
	$(DVC) repro stages/dvc.yaml:$@

confidence: $(READY)
	$(DVC) repro stages/dvc.yaml:confidence
	cp reports/confidence.json pipeline/pitchprior/instruments/confidence.json

beats: $(READY)
	$(DVC) repro stages/dvc.yaml:beats
	cp artifacts/beat_weights.json pipeline/pitchprior/notation/beat_weights.json

editions: $(READY)
	$(DVC) repro stages/dvc.yaml:notation
	cp artifacts/notation.json pipeline/pitchprior/notation/networks.json
	$(DVC) repro stages/dvc.yaml:editions

stems: $(READY)
	$(DVC) repro stages/dvc.yaml:stems

benchmark: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

lint: check

check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

check-page:  # the review page's script; only this needs Node
	npm ci --silent
	npm run --silent check

install: $(READY)

# The lite package on the newest libraries, as a musician gets it. Its test skips without this.
lite:
	rm -rf .venv-lite
ifneq ($(shell command -v uv),)
	uv venv --quiet .venv-lite
	uv pip install --quiet --python .venv-lite/bin/python --reinstall-package pitchprior-lite ./pipeline
else
	python3 -m venv .venv-lite
	.venv-lite/bin/python -m pip install --quiet --disable-pip-version-check ./pipeline
endif

# The same on the lowest versions that it declares, which only uv can choose.
lite-lowest:
	rm -rf .venv-lite-lowest
	uv venv --quiet --python '$(or $(PYTHON),3.12)' .venv-lite-lowest
	uv pip install --quiet --python .venv-lite-lowest/bin/python --resolution lowest-direct \
		--reinstall-package pitchprior-lite ./pipeline

# Bytecode is compiled at once, because it halves the time of every later import.
$(READY): requirements.txt pyproject.toml pipeline/pyproject.toml
ifneq ($(shell command -v uv),)
	uv venv --quiet --allow-existing --python '$(or $(PYTHON),3.12)' $(VENV)
	uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.txt -e .
else
	@test -n '$(PYTHON)' || { echo 'error: install Python 3.11 or 3.12, or uv.' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e .
endif
	test -e .git || $(BIN)/dvc config --local core.no_scm true
	touch $@
