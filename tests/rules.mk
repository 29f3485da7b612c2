# Linters, the Python tool environment and `make test`.

REQUIREMENTS := $(wildcard tests/requirements.txt tests/*/requirements.txt)

$(VENV)/installed: $(REQUIREMENTS)
	python3 -m venv $(VENV)
	$(PYTHON) -m pip install --quiet --disable-pip-version-check $(REQUIREMENTS:%=-r %)
	@touch $@

C_FILES := $(shell find core server tests -name '*.[ch]' 2>/dev/null)
SHELL_FILES := .ci/run $(shell find config server clients tests -name '*.sh' 2>/dev/null)

# A tenth of the usual paths a function, which keeps the whole analysis to a few minutes.
ANALYZER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=20000

build/tidy/%.c.ok: %.c .clang-tidy $(filter %.h,$(C_FILES)) | $(GENERATED_HEADERS)
	@mkdir -p $(@D)
	@echo "TIDY $<"
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) $(ANALYZER_BUDGET) >$@.log 2>&1 || \
		{ cat $@.log; exit 1; }
	@touch $@

lint-tidy: $(patsubst %,build/tidy/%.ok,$(filter %.c,$(C_FILES)))
# clang-format comes from PyPI at one version, since each release formats differently.
lint-format: $(VENV)/installed
	@$(VENV)/bin/clang-format --dry-run --Werror $(C_FILES)
lint-shell:
	shellcheck -x $(SHELL_FILES)
lint-python: $(VENV)/installed
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
lint: lint-format lint-shell lint-python lint-tidy $(LINT_TARGETS)

format: $(VENV)/installed
	@$(VENV)/bin/clang-format -i $(C_FILES)
	$(VENV)/bin/ruff format .

test:
	@config/install-packages.sh $(BUILD_PACKAGES) $(DEMO_PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) -Otarget WERROR=-Werror all $(TEST_TARGETS) test-unit lint

.PHONY: test format lint lint-tidy lint-format lint-shell lint-python $(LINT_TARGETS) $(TEST_TARGETS)
