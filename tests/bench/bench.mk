# `make bench` measures every speed target; `make bench ONLY=sweep` one topic. The peers from PyPI
# go under build/, and nothing else depends on them.

.PHONY: bench

bench:
	@packaging/packages.sh build bench
	@$(MAKE) --no-print-directory -j$$(nproc) all $(BUILD)/peers/ready
	@PPM_BUILD=$(BUILD) $(BUILD)/peers/bin/python -B tests/bench/main.py $(ONLY)

$(BUILD)/peers/ready: tests/bench/peers/requirements.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -q -r $<
	@touch $@
