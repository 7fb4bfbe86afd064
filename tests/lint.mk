# `make lint` checks formatting and runs clang-tidy and ruff, on the tests too. It begins with
# `make lint-structure`, which needs no build.

C_FILES := $(shell find compiler runtime tests examples -name '*.[ch]' -o -name '*.cpp')
TIDIED := $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c %.cpp,$(C_FILES)))
RUFF := $(BUILD)/ruff-env/bin/ruff
# The analyser's default depth would take most of the time of a whole check.
TIDY_FLAGS := -Xclang -analyzer-config -Xclang max-nodes=4000

.PHONY: lint lint-structure

lint-structure:
	@$(PYTHON) -B tests/structure.py

lint: lint-structure $(TIDIED) $(RUFF)
	@clang-format --dry-run --Werror $(C_FILES)
	@$(RUFF) format --quiet --check .
	@$(RUFF) check --quiet .

$(BUILD)/tidy/%.ok: % .clang-tidy $(filter %.h,$(C_FILES)) | all
	@mkdir -p $(@D)
	@clang-tidy --quiet $< -- $(if $(filter %.c,$<),-std=c11 $(WARNINGS)) $(INCLUDES) -Iruntime/include \
		$(TIDY_FLAGS) > $@ 2>&1 || { cat $@; false; }

$(RUFF):
	$(PYTHON) -m venv $(BUILD)/ruff-env
	$(BUILD)/ruff-env/bin/pip install -q ruff==0.17.8
