# The tests, the checks and the benchmarks. SANITIZE=1 builds under ASan and UBSan.

# Debian's own Python, which sees its pymodbus.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
SANITIZERS := -O2 -g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
	-fno-omit-frame-pointer
TEST_BUILD := $(if $(SANITIZE),BUILD=build/sanitized CFLAGS='$(SANITIZERS)')
TEST_ENVIRONMENT := PULSERIG_BUILD=$(abspath $(BUILD)) PYTHONDONTWRITEBYTECODE=1 \
	ASAN_OPTIONS=exitcode=99:allocator_may_return_null=1 UBSAN_OPTIONS=exitcode=99:print_stacktrace=1 \
	LSAN_OPTIONS=suppressions=$(abspath tests/leaks.supp):print_suppressions=0

objects_of = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1)))
UNIT := $(call objects_of,tests/*.c $(FOLDERS:%=tests/%/*.c))
STANDIN := $(call objects_of,tests/standin/*.c)
ALL_C = $(shell find $(FOLDERS) tests -name '*.c')
ALL_H = $(shell find $(FOLDERS) tests -name '*.h')

.PHONY: test run-tests run-unit run-e2e test-benches test-long test-install test-kernel lint format bench fuzz run-fuzz

test:
	@sh .ci/packages build run test browser
	@$(AGAIN) $(TEST_BUILD) run-tests

# Side by side, since the unit tests keep only one processor busy.
run-tests: run-unit run-e2e

run-unit: $(BUILD)/unit-tests
	@$(TEST_ENVIRONMENT) $(BUILD)/unit-tests

run-e2e: $(BUILD)/pulserig $(BUILD)/pulserig-standin
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/e2e/run.py $(ONLY)

# Allocation is wrapped so that a test can count it.
LINK_UNIT = $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc \
	$(UNIT) $(CORE) $(shell pkg-config --libs check) $(LDLIBS)
$(BUILD)/unit-tests: $(UNIT) $(CORE)
	@$(LINK_UNIT) -o $@

# Plants faults one at a time, and lists those that the unit tests miss. ONLY= chooses among the
# groups in tests/mutate/groups.py. Each fault is linked afresh, so the quicker linker is used.
.PHONY: mutate run-mutate
mutate:
	@sh .ci/packages build test
	@$(AGAIN) BUILD=build/mutate CFLAGS=-O0 \
		LDFLAGS=$(if $(shell command -v ld.gold),-fuse-ld=gold) run-mutate

run-mutate: $(UNIT) $(CORE)
	@$(PYTHON) -B tests/mutate/run.py --build $(BUILD) --link '$(LINK_UNIT)' \
		--compile '$(CC) $(LANGUAGE) $(INCLUDES) $(CFLAGS)' $(ONLY)

# The unmodified program, with a simulated card beneath Comedilib.
$(BUILD)/pulserig-standin: $(STANDIN) $(OBJECTS)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

# Six benches that share no code with the twin, behind a simulated card.
BENCHES := ../shared/benches/run
test-benches:
	@if [ -f $(BENCHES) ]; then sh .ci/packages build run benches && $(AGAIN) all && \
		PULSERIG=$(BUILD)/pulserig $(PYTHON) -B $(BENCHES) $(ONLY); \
	else echo "SKIPPED test-benches: the independent benches are not in ../shared/benches"; fi

# Whole protocols of people, and a run killed 50 times, which are too long for a sanitized build.
test-long:
	@sh .ci/packages build run people
	@$(AGAIN) all
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/e2e/run.py lifelike killed

test-install:
	@sh .ci/packages build run test
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/e2e/run.py install

test-kernel:
	@sh .ci/packages build run kernel
	@$(AGAIN) all $(BUILD)/read-output
	sh tests/kernel/run.sh $(BUILD)

$(BUILD)/read-output: $(BUILD)/tests/kernel/read_output.o
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ -lcomedi

lint:
	@sh .ci/packages build test lint
	@clang-format --dry-run --Werror $(ALL_C) $(ALL_H)
	@$(PYTHON) -B tests/lint/layout.py
	@$(AGAIN) $(addprefix tidy/,$(ALL_C))

tidy/%:
	@out=$$(clang-tidy --quiet $* -- $(LANGUAGE) $(INCLUDES) -Iestimator 2>&1) || { echo "$$out"; false; }

format:
	@clang-format -i $(ALL_C) $(ALL_H)

bench:
	@sh .ci/packages build run bench
	@$(AGAIN) all $(BUILD)/bench-tracking
	@$(TEST_ENVIRONMENT) $(PYTHON) tests/bench/run.py $(ONLY)

$(BUILD)/bench-tracking: $(call objects_of,tests/bench/*.c) $(BUILD)/tests/rigging.o $(CORE)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LDLIBS)

FUZZ_SECONDS ?= 30
FUZZERS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/fuzz_*.c))

# Walking an empty array adds 0 to NULL. GCC, Clang and C2y define that, but Clang 14 reports it.
fuzz:
	@sh .ci/packages build fuzz
	@$(AGAIN) BUILD=build/fuzz CC=clang \
		CFLAGS='$(SANITIZERS) -fno-sanitize=pointer-overflow -fsanitize=fuzzer-no-link' run-fuzz

run-fuzz: $(FUZZERS:%=run/%)

# What a fuzzer finds is left in build/fuzz, named after it.
run/%: $(BUILD)/%
	@mkdir -p $<-corpus
	@$(TEST_ENVIRONMENT) $< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -rss_limit_mb=3072 -max_len=4096 -artifact_prefix=$<- \
		$<-corpus tests/fuzz/seeds/$(*:fuzz_%=%) $(if $(filter fuzz_yaml,$*),protocols rig/examples) \
		>$<.log 2>&1 && echo "$*: $$(tail -n 1 $<.log)" || { grep -v '^#[0-9]' $<.log; false; }

.PRECIOUS: $(BUILD)/fuzz_% $(BUILD)/%.o
$(BUILD)/fuzz_%: $(BUILD)/tests/fuzz/fuzz_%.o $(CORE)
	@$(CC) $(CFLAGS) -fsanitize=fuzzer -o $@ $^ $(LDLIBS)

-include $(shell find $(BUILD)/tests -name '*.d' 2>/dev/null)
