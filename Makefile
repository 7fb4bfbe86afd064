# `make` builds build/ppm and installs nothing. `make demo` and `make test` first install the
# packages that they lack.

BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings \
	-Werror=implicit-function-declaration -Werror=int-conversion

# What packaging/configure.sh found. Only recipes ask, and by then it has run.
CONFIG := $(BUILD)/config
found = $(shell sed -n 's/^$(1)=//p' $(CONFIG))

INCLUDES = -I. -I$(BUILD) -D_GNU_SOURCE $(call found,INCLUDES)
COMPILE = $(CC) -std=c11 $(INCLUDES) $(CPPFLAGS) $(WARNINGS) $(call found,QUIET) $(WERROR) \
	-fno-math-errno -ffp-contract=off $(CFLAGS) $(SANITIZE) -MMD -MP
LINK = $(CC) $(CFLAGS) $(SANITIZE) $(LDFLAGS)

PROGRAM_SOURCES := compiler/cli/main.c
RUNTIME_SOURCES := $(wildcard runtime/*/*.c runtime/*/*/*.c)
COMPILER_SOURCES := $(filter-out $(PROGRAM_SOURCES),$(wildcard compiler/*/*.c compiler/*/*/*.c))
PARSERS := $(patsubst %.y,$(BUILD)/%.c,$(wildcard compiler/*/*.y))
LEXERS := $(patsubst %.re,$(BUILD)/%.c,$(wildcard compiler/*/*.re))

SOLVER_SOURCES := $(shell grep -l sundials_versions.h $(RUNTIME_SOURCES))
RUNTIME_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(filter-out $(SOLVER_SOURCES),$(RUNTIME_SOURCES)))
COMPILER_OBJECTS := $(COMPILER_SOURCES:%.c=$(BUILD)/%.o) $(PARSERS:.c=.o) $(LEXERS:.c=.o)

ARCHIVES := $(BUILD)/tcc.o $(BUILD)/libcompiler.a $(BUILD)/libppm.a
BASE_LIBRARIES = $(call found,SOLVER_LIBRARIES) $(call found,TCC_LIBRARY) -lgmp -lm -ldl -pthread
ANALYSIS_LIBRARIES = -Wl,--as-needed $(call found,ANALYSIS_LIBRARIES) $(call found,LAPACK_LIBRARIES)
MERGE = $(CC) -r -nostdlib
OBJCOPY = $(call found,objcopy)

.PHONY: all demo clean always
.DELETE_ON_ERROR:
.SUFFIXES:
.SECONDARY:

all: $(BUILD)/ppm $(BUILD)/ppm-analysis

$(BUILD)/ppm: $(BUILD)/compiler/cli/main.o $(ARCHIVES)
	@$(LINK) -o $@ $^ $(BASE_LIBRARIES)

$(BUILD)/ppm-analysis: $(BUILD)/compiler/cli/main-analysis.o $(ARCHIVES)
	@$(LINK) -o $@ $^ $(ANALYSIS_LIBRARIES) $(BASE_LIBRARIES)

$(CONFIG): export CC := $(CC)
$(CONFIG): export CPPFLAGS := $(CPPFLAGS)
$(CONFIG): export LDFLAGS := $(LDFLAGS)
$(CONFIG): always
	@packaging/configure.sh $(BUILD)

$(BUILD)/libcompiler.a: $(COMPILER_OBJECTS)
$(BUILD)/libppm.a: $(RUNTIME_OBJECTS) $(BUILD)/solvers.o
$(BUILD)/libcompiler.a $(BUILD)/libppm.a:
	@rm -f $@
	@$(call found,ar) qcs $@ $^

# libtcc exports short names such as `next` and `expr_sum`; hide all but its interface. It exits with status 1
# when memory runs out, so its allocations go through compiler/base/memory.h.
$(BUILD)/tcc.o: $(CONFIG)
	@$(MERGE) -o $@ -Wl,--whole-archive $(call found,TCC_ARCHIVE) -x c /dev/null
	@$(OBJCOPY) --wildcard --keep-global-symbol='tcc_*' --redefine-sym malloc=memory_new \
		--redefine-sym realloc=memory_resize $@

# The stiff solver with a hidden copy of SUNDIALS and KLU, where they have static libraries: they
# then cost no time to load, and simulators and libppm.a carry them. They may name MPI, for a
# communicator that ppm never gives them, and OpenMP's clock, for timings that it never asks for.
# Those names get placeholders, so that neither library is needed.
$(BUILD)/solvers.o: $(SOLVER_SOURCES:%.c=$(BUILD)/%.o)
	@$(MERGE) -o $@.whole $^ $(call found,SOLVER_ARCHIVES)
	@$(if $(call found,SOLVER_ARCHIVES),$(call found,nm) -u $@.whole,true) | \
		sed -nE 's/.* (MPI_.*|ompi_.*|omp_get_wtime)$$/char \1;/p' | $(MERGE) -o $@ $@.whole -x c -
	@$(OBJCOPY) --wildcard --keep-global-symbol='ppm_*' $@

# All of a standalone simulator but its model. It is embedded in ppm, with the runtime's headers.
$(BUILD)/simulator.o: $(BUILD)/libppm.a
	@$(MERGE) -o $@ -Wl,--undefined=ppm_standalone_main $<
	@$(OBJCOPY) --strip-debug $@

$(BUILD)/compiler/backend/build_standalone.o: private INCLUDES += \
	-DSOLVER_LIBRARIES='"$(call found,SOLVER_LIBRARIES)"'
# A compiler cache does not see what the assembler reads, so the command carries its checksum.
EMBEDDED := $(BUILD)/simulator.o $(wildcard runtime/*/*.h)
$(BUILD)/compiler/backend/embedded.o: $(EMBEDDED)
$(BUILD)/compiler/backend/embedded.o: private INCLUDES += -DSIMULATOR_OBJECT='"$(BUILD)/simulator.o"' \
	-DEMBEDDED_SUM=$$(cat $(EMBEDDED) | cksum | tr ' ' _)

# The loops over a large model's states are worth vectorising.
$(addprefix $(BUILD)/runtime/integrate/,segment.o smooth/explicit.o smooth/flow.o smooth/error_scale.o): \
	private COMPILE += $(if $(SANITIZE),,-O3)

$(BUILD)/compiler/cli/main-analysis.o: compiler/cli/main.c $(CONFIG)
	@mkdir -p $(@D)
	@$(COMPILE) -DPPM_WITH_ANALYSIS -c -o $@ $<

$(BUILD)/%.o: %.c $(CONFIG)
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) -c -o $@ $<

# Generated code is not held to the conversion warnings.
$(BUILD)/%.o: $(BUILD)/%.c $(CONFIG)
	@echo "  CC $<"
	@$(COMPILE) -Wno-conversion -Wno-unused-but-set-variable -c -o $@ $<

$(BUILD)/%.c $(BUILD)/%.h: %.y | $(CONFIG)
	@mkdir -p $(@D)
	bison -Wall -Werror --defines=$(BUILD)/$*.h -o $(BUILD)/$*.c $<

$(BUILD)/%.c: %.re | $(CONFIG)
	@mkdir -p $(@D)
	re2c -W --no-generation-date -o $@ $<

$(COMPILER_OBJECTS): | $(PARSERS:.c=.h)

# Shows a command, and runs it.
SHOW = @printf '\n$$ ppm %s\n' '$(1)' && $(BUILD)/ppm $(1)

demo:
	@packaging/packages.sh build
	@$(MAKE) --no-print-directory -s -j$$(nproc) all
	$(call SHOW,run models/herd.ppm --until 100 --step 20 --digits 6)
	$(call SHOW,jacobian models/herd.ppm)
	$(call SHOW,equilibria models/herd.ppm)
	$(call SHOW,bifurcation models/herd-delay.ppm --vary tau=0:8)
	$(call SHOW,build models/herd-delay.ppm -o $(BUILD)/herd)
	$(BUILD)/herd run --set tau=4.2 --step 250 --digits 6
	$(call SHOW,report models/herd-delay.ppm -o $(BUILD)/herd.html)
	@echo "Open $(BUILD)/herd.html in a browser."

clean:
	rm -rf $(BUILD)

include $(wildcard compiler/*.mk packaging/*.mk tests/*.mk tests/*/*.mk)
-include $(shell find $(BUILD)/compiler $(BUILD)/runtime $(BUILD)/tests -name '*.d' 2>/dev/null)
