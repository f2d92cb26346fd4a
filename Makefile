PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-deps
COMPILE := uv pip compile --quiet --python-version 3.11 --no-header --no-annotate pyproject.toml
MAIN_STUDY := --scores heartprint --scores uareu --all-pairings -p matchers fingerprint,ecg_cross_session

.PHONY: report lab tutorial test reference lock

# Pass options with ARGS, as in: make report ARGS="--ecg qtdb --fingerprints uareu"
# Without any, the real study comes first, as the synthetic one stops where there is no NBIS.
report: .venv/ready
ifeq ($(strip $(ARGS)),)
	$(BIN)/fusion report $(MAIN_STUDY) --out report-heartprint
	@echo "$(BIN)/fusion report"; $(BIN)/fusion report; status=$$?; \
	echo; echo "Open report-heartprint/report.html: real ECGs and fingerprints."; \
	[ $$status != 0 ] || echo "report/report.html is the same analysis of a synthetic cohort."; \
	exit $$status
else
	$(BIN)/fusion report $(ARGS)
endif

lab: .venv/ready
	$(BIN)/fusion lab $(ARGS)

tutorial: .venv/ready
	$(BIN)/fusion lab --tutorial $(ARGS)

reference: .venv/ready
	$(BIN)/python docs/reference/generate.py

test: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist loadfile $(ARGS)

.venv/ready: requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "This needs Python 3.11 or later. Run: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	cp requirements.lock .venv/requirements.txt
	@# Before glibc 2.34 nbis-py cannot be installed, and a requirement has no way to say so.
	if getconf GNU_LIBC_VERSION 2>/dev/null | awk -F '[ .]' '{ old = $$3 < 34 } END { exit !old }'; \
		then sed -i '/^nbis-py==/d' .venv/requirements.txt; fi
	$(INSTALL) --requirement .venv/requirements.txt
	$(INSTALL) --editable .
	@# A Mac has no wheel of wsq, but can usually compile it.
	if [ "$$(uname)" = Darwin ]; then $(INSTALL) $$(grep -o '^wsq==[^ ]*' requirements.lock) \
		>.venv/wsq.log 2>&1 || echo "WSQ images cannot be read: see .venv/wsq.log."; fi
	touch $@

# Needs uv. Versions that are already pinned stay as they are.
lock:
	$(COMPILE) --universal --extra dev --output-file requirements.lock
	$(COMPILE) --universal --constraint requirements.lock --no-emit-package nbis-py \
		--output-file requirements-without-nbis.lock
	$(COMPILE) --python-platform x86_64-manylinux_2_34 --extra cnn --constraint requirements.lock \
		--output-file .ci/cnn.lock
	@# Keep only what the extra adds, and leave the GPU libraries to the build of PyTorch in use.
	awk -F == 'NR == FNR { locked[$$1]; next } !($$1 in locked || /^(nvidia|cuda|triton)/)' \
		requirements.lock .ci/cnn.lock >.ci/cnn.new && mv .ci/cnn.new .ci/cnn.lock
