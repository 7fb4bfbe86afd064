# The checks on other systems: fresh Debian roots, and 64-bit ARM under an emulator. They need root.

SUITES ?= bookworm trixie testing
ARM := $(BUILD)/aarch64
# There is no MPI for the emulated programs.
ARM_TESTS := (test_run.py or test_sweep.py or test_engines.py or test_dynamics.py or \
	test_populations.py or test_random_models.py or test_language.py) and not real_ranks

.PHONY: check-distros check-aarch64

check-distros:
	@packaging/packages.sh roots
	@tests/ports/in_roots.sh 'make demo && make test' $(SUITES)

check-aarch64: $(ARM)/root/ready
	@packaging/packages.sh build test
	@$(MAKE) --no-print-directory -j$$(nproc) BUILD=$(ARM) CC=$(abspath $(ARM))/root/tools/cc all
	@tests/ports/emulate.sh $(ARM)/root $(MAKE) --no-print-directory --assume-old=all BUILD=$(ARM) \
		check PYTEST_FLAGS="-n $$(nproc)" ONLY='$(or $(ONLY),$(ARM_TESTS))'

$(ARM)/root/ready: tests/ports/arm_root.sh
	@packaging/packages.sh cross
	@$< $(@D)
	@touch $@
