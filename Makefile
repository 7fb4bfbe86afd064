# `make` builds build/ppm and installs nothing. `make demo` and `make test` first install the
# packages that they lack.

BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings
INCLUDES := -I. -I$(BUILD) -isystem /usr/include/suitesparse -D_GNU_SOURCE
COMPILE = $(CC) -std=c11 $(INCLUDES) $(CPPFLAGS) $(WARNINGS) $(WERROR) -fno-math-errno \
	-ffp-contract=off $(CFLAGS) $(SANITIZE) -MMD -MP
LINK = $(CC) $(CFLAGS) $(SANITIZE) $(LDFLAGS)

PROGRAM_SOURCES := compiler/cli/main.c
RUNTIME_SOURCES := $(wildcard runtime/*/*.c runtime/*/*/*.c)
COMPILER_SOURCES := $(filter-out $(PROGRAM_SOURCES),$(wildcard compiler/*/*.c compiler/*/*/*.c))
PARSERS := $(patsubst %.y,$(BUILD)/%.c,$(wildcard compiler/*/*.y))
LEXERS := $(patsubst %.re,$(BUILD)/%.c,$(wildcard compiler/*/*.re))

RUNTIME_OBJECTS := $(RUNTIME_SOURCES:%.c=$(BUILD)/%.o)
COMPILER_OBJECTS := $(COMPILER_SOURCES:%.c=$(BUILD)/%.o) $(PARSERS:.c=.o) $(LEXERS:.c=.o)

ARCHIVES := $(BUILD)/libcompiler.a $(BUILD)/libppm.a $(BUILD)/tcc.o
# Linked statically: they then cost no time to load, and standalone simulators can carry them.
SOLVER_LIBRARIES := -Wl,-Bstatic -lsundials_cvode -lsundials_sunlinsolklu -lklu -lamd -lcolamd -lbtf \
	-lsuitesparseconfig -Wl,-Bdynamic
BASE_LIBRARIES := $(SOLVER_LIBRARIES) -lgmp -lm -ldl -pthread
ANALYSIS_LIBRARIES := -Wl,--as-needed -lflint-arb -lflint -lmpfi -lmpfr -llapacke -llapack -lblas

.PHONY: all demo clean
.DELETE_ON_ERROR:
.SUFFIXES:
.SECONDARY:

all: $(BUILD)/ppm $(BUILD)/ppm-analysis

$(BUILD)/ppm: $(BUILD)/compiler/cli/main.o $(ARCHIVES)
	@$(LINK) -o $@ $^ $(BASE_LIBRARIES)

$(BUILD)/ppm-analysis: $(BUILD)/compiler/cli/main-analysis.o $(ARCHIVES)
	@$(LINK) -o $@ $^ $(ANALYSIS_LIBRARIES) $(BASE_LIBRARIES)

$(BUILD)/libcompiler.a: $(COMPILER_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/libppm.a: $(RUNTIME_OBJECTS)
	@rm -f $@
	@$(AR) qcs $@ $^

# libtcc exports short names such as `next` and `expr_sum`; hide all but its interface.
$(BUILD)/tcc.o:
	@mkdir -p $(@D)
	@$(LD) -r -o $@ --whole-archive "$$($(CC) -print-file-name=libtcc.a)"
	@objcopy --wildcard --keep-global-symbol='tcc_*' $@

# All of a standalone simulator but its model. It is embedded in ppm, with the runtime's headers.
$(BUILD)/simulator.o: $(BUILD)/libppm.a
	@$(CC) -r -nostdlib -o $@ -Wl,--undefined=ppm_standalone_main $< $(SOLVER_LIBRARIES)
	@objcopy --strip-debug $@

$(BUILD)/compiler/backend/embedded.o: $(BUILD)/simulator.o $(wildcard runtime/*/*.h)
$(BUILD)/compiler/backend/embedded.o: private INCLUDES += -DSIMULATOR_OBJECT='"$(BUILD)/simulator.o"'

# The loops over a large model's states are worth vectorising.
$(addprefix $(BUILD)/runtime/integrate/,explicit.o flow.o scale.o segment.o): \
	private COMPILE += $(if $(SANITIZE),,-O3)

$(BUILD)/compiler/cli/main-analysis.o: compiler/cli/main.c
	@mkdir -p $(@D)
	@$(COMPILE) -DPPM_WITH_ANALYSIS -c -o $@ $<

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(COMPILE) -c -o $@ $<

# Generated code is not held to the conversion warnings.
$(BUILD)/%.o: $(BUILD)/%.c
	@echo "  CC $<"
	@$(COMPILE) -Wno-conversion -Wno-unused-but-set-variable -c -o $@ $<

$(BUILD)/%.c $(BUILD)/%.h: %.y
	@mkdir -p $(@D)
	bison -Wall -Werror --header=$(BUILD)/$*.h -o $(BUILD)/$*.c $<

$(BUILD)/%.c: %.re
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
