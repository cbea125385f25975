// The command line, parsed. A command takes this, prints its own results and messages, and returns
// the exit code. main.c has the table of commands, and the flags that each takes.
#ifndef RIG_CLI_ARGUMENTS_H
#define RIG_CLI_ARGUMENTS_H

#include "daq/files/files.h"
#include "rig/run/options.h"
#include "rig/ui/message.h"

enum flag {
    FLAG_RIG,
    FLAG_OUT,
    FLAG_ESTIMATOR,
    FLAG_PARAMETER,
    FLAG_PARAMETER_FILE,
    FLAG_SEED,
    FLAG_JOBS,
    FLAG_RESUME,
    FLAG_SHARD,
    FLAG_KEEP,
    FLAG_BASELINE,
    FLAG_OPERATOR,
    FLAG_REALTIME,
    FLAG_ALLOW_NON_REALTIME,
    FLAG_LIVE,
    FLAG_LIVE_PORT,
    FLAG_PROTOCOL,
    FLAG_JSON,
    FLAG_CHANNEL,
    FLAG_RATE,
    FLAG_SCALE,
    FLAG_OFFSET,
    FLAG_UNIT,
    FLAG_TIME_UNIT,
    FLAG_DECIMAL,
    FLAG_ENCODING,
    FLAG_RAW,
    FLAG_COUNT
};
#define FLAG(name) (1U << FLAG_##name)
#define ESTIMATOR_FLAGS (FLAG(ESTIMATOR) | FLAG(PARAMETER) | FLAG(PARAMETER_FILE))
#define BENCH_FLAGS                                                                                \
    (FLAG(RIG) | FLAG(OUT) | FLAG(SEED) | FLAG(OPERATOR) | FLAG(REALTIME) |                        \
     FLAG(ALLOW_NON_REALTIME) | FLAG(LIVE) | FLAG(LIVE_PORT))
#define FILE_FLAGS                                                                                 \
    (FLAG(CHANNEL) | FLAG(RATE) | FLAG(SCALE) | FLAG(OFFSET) | FLAG(UNIT) | FLAG(TIME_UNIT) |      \
     FLAG(DECIMAL))

struct flag_spec {
    const char *name, *value, *help; // `value` is NULL for a switch
};
extern const struct flag_spec flag_specs[FLAG_COUNT];

struct arguments {
    struct pool *pool; // lasts as long as the command
    const char **operands;
    size_t operand_count;
    struct run_options run; // also holds --rig, --out and --protocol for the other commands
    struct read_options read;
    const char *estimator_text; // --estimator as typed
    const char *code_page;
    bool json, help;
};

// Call arguments_free() whatever this returns.
bool arguments_parse(struct arguments *arguments, unsigned allowed, int count, char *const words[],
                     struct error *error);
void arguments_free(struct arguments *arguments);
// Checks the estimators that --estimator named.
bool arguments_check_estimators(const struct arguments *arguments, struct error *error);

#endif
