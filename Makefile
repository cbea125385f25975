# make            builds build/pulserig, and installs nothing
# make demo       installs what is missing, builds, and runs a short protocol on the twin
# make test       installs what is missing, and runs the tests
# docs/development.md has the other targets.

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g -flto=auto
VERSION := $(shell sed -n 's/.*PULSERIG_VERSION "\(.*\)"/\1/p' common/version.h)
JOBS := $(shell nproc 2>/dev/null || echo 1)
# Packages are installed first, and then make starts again, so that pkg-config can see them.
AGAIN = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

LIBRARIES := comedilib libmodbus yaml-0.1 gsl jansson glib-2.0 pangocairo libmicrohttpd nettle
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wformat=2 -Wundef -Wvla \
	-Wno-missing-field-initializers $(WERROR)
SOURCE_WARNINGS := -Wconversion -Wmissing-prototypes
# No fused multiply-add, so that a seed gives the same digits on every processor.
LANGUAGE := -std=c11 -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -ffp-contract=off -fno-math-errno -fno-trapping-math -pthread
INCLUDES := -I. $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(LIBRARIES) 2>/dev/null))
LDLIBS := $(shell pkg-config --libs $(LIBRARIES) 2>/dev/null) -ledf -ldl -lm -pthread

FOLDERS := common daq pump protocols estimator reports rig
SOURCES := $(sort $(shell find $(FOLDERS) -name '*.c' -not -path '*/examples/*'))
SHIPPED := $(sort $(wildcard protocols/*.yaml rig/examples/*.yaml estimator/examples/*)) \
	estimator/pulserig_estimator.h rig/ui/live.html
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/shipped_files.o
MAIN := $(BUILD)/rig/cli/main.o
CORE := $(filter-out $(MAIN),$(OBJECTS))
COMMIT := $(shell sh common/commit.sh Makefile $(FOLDERS))

.PHONY: all demo run-demo clean
.DELETE_ON_ERROR:

all: $(BUILD)/pulserig

$(BUILD)/pulserig: $(OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $(filter %.o,$^) $(LDLIBS)

$(BUILD)/%.o: %.c | $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(LANGUAGE) $(INCLUDES) $(WARNINGS) $(if $(filter tests/%,$<),,$(SOURCE_WARNINGS)) \
		$(DEFINES) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# An empty file is named after the commit, so that another commit rebuilds this one object.
$(BUILD)/common/version.o: DEFINES := $(if $(COMMIT),-DPULSERIG_COMMIT='"$(COMMIT)"')
$(BUILD)/common/version.o: $(BUILD)/commit-$(COMMIT)
$(BUILD)/commit-$(COMMIT): | $(BUILD)/libraries-found
	@rm -f $(BUILD)/commit-* && touch $@

$(BUILD)/shipped_files.o: $(SHIPPED) protocols/embed.sh | $(BUILD)/libraries-found
	@sh protocols/embed.sh $(SHIPPED) | $(CC) $(LANGUAGE) $(INCLUDES) $(CFLAGS) -x c -c -o $@ -

$(BUILD)/libraries-found:
	@sh .ci/packages --check build
	@mkdir -p $(@D) && touch $@

demo:
	@sh .ci/packages build run
	@$(AGAIN) all
	$(BUILD)/pulserig run demo

clean:
	rm -rf build

.SILENT: $(BUILD)/pulserig
-include $(OBJECTS:.o=.d)
-include tests/tests.mk rig/install/install.mk
