# `make test` runs everything; `make check ONLY=word` runs the tests whose names hold the word and
# installs nothing.

PYTHON ?= /usr/bin/python3
UNIT_SOURCES := $(wildcard tests/unit/test_*.c)
UNIT_SUPPORT := $(filter-out $(UNIT_SOURCES),$(wildcard tests/unit/*.c))
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all

.PHONY: test check unit-programs sanitized

test:
	@packaging/packages.sh build test
	@$(MAKE) --no-print-directory -j$$(nproc) all sanitized
	@$(MAKE) --no-print-directory check PYTEST_FLAGS="-n $$(nproc)"

check: all
	PPM_BUILD=$(BUILD) $(PYTHON) -B -m pytest -q -p no:cacheprovider $(PYTEST_FLAGS) \
		$(if $(ONLY),-k '$(ONLY)') tests

sanitized:
	@$(MAKE) --no-print-directory BUILD=$(BUILD)/sanitized CFLAGS='-O0 -g1' \
		SANITIZE='$(SANITIZERS)' unit-programs

unit-programs: $(UNIT_SOURCES:%.c=$(BUILD)/%)

$(BUILD)/tests/unit/test_%: $(BUILD)/tests/unit/test_%.o $(UNIT_SUPPORT:%.c=$(BUILD)/%.o) $(ARCHIVES)
	@$(LINK) -o $@ $^ -lcmocka $(ANALYSIS_LIBRARIES) $(BASE_LIBRARIES)
