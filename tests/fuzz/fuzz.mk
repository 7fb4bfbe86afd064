# `make fuzz` runs each parser, and the passes behind it, under libFuzzer and the sanitizers. The
# corpus stays in build/fuzz/, and so does any input that fails.

FUZZ_SECONDS ?= 600
FUZZ := $(BUILD)/fuzz
FUZZ_SANITIZE := -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all

.PHONY: fuzz fuzz-ppm fuzz-ode fuzz-programs

fuzz:
	@packaging/packages.sh build fuzz
	@$(MAKE) --no-print-directory fuzz-ppm
	@$(MAKE) --no-print-directory fuzz-ode

fuzz-programs:
	@$(MAKE) --no-print-directory BUILD=$(FUZZ) CC=clang CFLAGS='-O1 -g' \
		SANITIZE='$(FUZZ_SANITIZE)' $(FUZZ)/fuzz_ppm $(FUZZ)/fuzz_ode

# The sanitizers make stack frames several times as large.
fuzz-ppm: SEEDS := $(wildcard models/*.ppm tests/language/*.ppm)
fuzz-ode: SEEDS := $(wildcard tests/fuzz/seeds/*.ode /usr/share/doc/xppaut/examples/ode/*.ode)
fuzz-ppm fuzz-ode: fuzz-%: fuzz-programs
	@mkdir -p $(FUZZ)/corpus-$*
	@cp $(SEEDS) $(FUZZ)/corpus-$*
	ulimit -s 65536 && nice -n 19 $(FUZZ)/fuzz_$* -max_total_time=$(FUZZ_SECONDS) -max_len=2048 -timeout=300 \
		-rss_limit_mb=3000 -dict=tests/fuzz/$*.dict -artifact_prefix=$(FUZZ)/$*- $(FUZZ)/corpus-$*

$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(BUILD)/tests/fuzz/passes.o $(ARCHIVES)
	@$(LINK) -fsanitize=fuzzer -o $@ $^ $(BASE_LIBRARIES)
