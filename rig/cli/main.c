// Finds the command, and gives help.
#include "common/memory.h"
#include "common/text.h"
#include "common/version.h"
#include "estimator/host/plugin_host.h"
#include "protocols/shipped.h"
#include "rig/cli/benches.h"
#include "rig/cli/check.h"
#include "rig/cli/doctor.h"
#include "rig/cli/fit.h"
#include "rig/cli/new.h"
#include "rig/cli/recordings.h"
#include "rig/cli/runs.h"
#include "rig/cli/score.h"
#include "rig/cli/stop.h"

#include <gsl/gsl_errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

struct command {
    const char *name, *operands, *summary, *example;
    size_t least, most; // operands
    unsigned flags;
    enum exit_code (*run)(struct arguments *);
};

static const struct command commands[] = {
    {"run", "PROTOCOL", "Run a validation protocol, and write its reports",
     "demo --estimator ./mine.so --out runs/first", 1, 1,
     BENCH_FLAGS | ESTIMATOR_FLAGS | FLAG(JOBS) | FLAG(RESUME) | FLAG(SHARD) | FLAG(KEEP) |
         FLAG(BASELINE),
     command_run},
    {"characterize", "[SESSION]", "Measure a bench, say whether it is fit, and write phantom.yaml",
     "--rig bench.yaml --out runs/phantom", 0, 1, BENCH_FLAGS, command_characterize},
    {"estimate", "FILE", "Take one reading from a cuff recording",
     "cuff.csv --estimator fixed-ratio --json", 1, 1, ESTIMATOR_FLAGS | FILE_FLAGS | FLAG(JSON),
     command_estimate},
    {"rescore", "RUN_DIR --out DIR", "Score a finished run's recordings again",
     "runs/first --out runs/second --estimator robust", 1, 1,
     ESTIMATOR_FLAGS | FLAG(OUT) | FLAG(BASELINE), command_rescore},
    {"score", "PAIRS", "Score a table of subject, ref_sbp, sbp, and optionally ref_dbp, dbp",
     "pairs.csv --out runs/study", 1, 1,
     FLAG(PROTOCOL) | FLAG(OUT) | FLAG(JSON) | FLAG(ESTIMATOR) | FLAG(DECIMAL) | FLAG(ENCODING) |
         FLAG(OPERATOR) | FLAG(BASELINE),
     command_score},
    {"check", "FILE...", "Validate protocol, rig, session and phantom files; power nothing",
     "protocol.yaml bench.yaml", 1, SIZE_MAX, FLAG(RIG), command_check},
    {"export", "FILE", "Print any readable recording as CSV",
     "runs/first/recordings/normal-1.edf --channel cuff", 1, 1, FILE_FLAGS | FLAG(RAW),
     command_export},
    {"doctor", "", "Test the computer, the card and the Modbus devices; power nothing",
     "--rig bench.yaml", 0, 0, FLAG(RIG), command_doctor},
    {"stop", "", "Make the outputs safe now, and end any run on the rig", "--rig bench.yaml", 0, 0,
     FLAG(RIG), command_stop},
    {"verify", "RUN_DIR", "Check a run's files against their hashes", "runs/first", 1, 1, 0,
     command_verify},
    {"merge", "RUN_DIR... --out DIR", "Join the shards of a run", "runs/part-* --out runs/whole", 1,
     SIZE_MAX, FLAG(OUT), command_merge},
    {"fit", "METHOD RUN_DIR",
     "Fit the table of background-ratio or shape-index to a run, and print it",
     "shape-index runs/adult > table.yaml", 2, 2, 0, command_fit},
    {"tissue", "[MODEL]", "Find by finite elements how an arm carries the cuff's pressure",
     "arm.yaml --out runs/arm", 0, 1, FLAG(OUT), command_tissue},
    {"new", "KIND [FILE]", "Write a commented protocol, rig, session or arm, or any shipped file",
     "protocol mine.yaml", 1, 2, 0, command_new},
};

static void print_overview(FILE *to)
{
    fprintf(to, "pulserig: a test rig controller for blood-pressure devices\n\nUsage: pulserig "
                "COMMAND ...\n\n");
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(to, "  %-13s %s\n", commands[i].name, commands[i].summary);
    char *names = shipped_names("protocols", " ");
    fprintf(to,
            "\nExample: pulserig run people\n'pulserig COMMAND --help' gives a command's flags. "
            "'pulserig --version' gives the release.\n\nShipped protocols:\n  %s\n\n"
            "Exit codes: 0 passed; 1 failed, or gave no reading; 2 bad usage or input, nothing "
            "powered;\n3 rig fault or interrupted.\n",
            names);
    free(names);
}

static void print_help(const struct command *command)
{
    enum { FLAG_WIDTH = 20 };
    printf("Usage: pulserig %s", command->name);
    if (*command->operands)
        printf(" %s", command->operands);
    if (command->flags)
        printf(" [FLAG]...");
    printf("\n\n%s.\n\n", command->summary);
    for (enum flag flag = 0; flag < FLAG_COUNT; flag++) {
        const struct flag_spec *spec = &flag_specs[flag];
        if (command->flags & 1U << flag)
            printf("  --%s %-*s %s\n", spec->name, FLAG_WIDTH - (int)strlen(spec->name),
                   text_or(spec->value, ""), spec->help);
    }
    if (command->flags)
        putchar('\n');
    printf("Example:\n  pulserig %s %s\n", command->name, command->example);
}

static bool is_complete(const struct command *command, const struct arguments *arguments)
{
    bool needs_out = strstr(command->operands, "--out") != NULL;
    if (needs_out && !arguments->run.out)
        return false;
    return arguments->operand_count >= command->least && arguments->operand_count <= command->most;
}

static enum exit_code dispatch(const struct command *command, int count, char *const words[])
{
    const char *name = command->name;
    struct arguments arguments;
    struct error error;
    enum exit_code code = EXIT_PASSED;
    if (!arguments_parse(&arguments, command->flags, count, words, &error))
        code = refuse("%s; see 'pulserig %s --help'", error.text, name);
    else if (arguments.help)
        print_help(command);
    else if (!is_complete(command, &arguments))
        code = refuse("usage: pulserig %s %s; see 'pulserig %s --help'", name, command->operands,
                      name);
    else
        code = command->run(&arguments);
    arguments_free(&arguments);

    if (fflush(stdout) != 0 && code == EXIT_PASSED) {
        error_set(&error, "the output could not be written; check the disk's free space");
        return complain(EXIT_RIG_FAULT, &error);
    }
    return code;
}

static enum exit_code run_command(const char *name, int count, char *const words[])
{
    if (text_equal(name, "characterise"))
        name = "characterize";
    const char *similar = NULL;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (text_equal(commands[i].name, name))
            return dispatch(&commands[i], count, words);
        if (text_closeness(name, commands[i].name) > 0)
            similar = commands[i].name;
    }
    if (similar)
        return refuse("there is no command '%s'; try '%s'", name, similar);
    return refuse("there is no command '%s'; see 'pulserig --help'", name);
}

static bool asks_for_help(const char *word)
{
    return text_equal(word, "--help") || text_equal(word, "-h") || text_equal(word, "help");
}

// Each measurement frees and takes again some megabytes. Handing them back to the kernel in between
// would cost an eighth of a run's time in page faults.
static void keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 16 << 20);
    mallopt(M_TRIM_THRESHOLD, 32 << 20);
#endif
}

// Both are inherited. With SIGCHLD ignored, the kernel throws each child's exit status away, and
// with signals blocked, nothing could interrupt a run.
static void reset_signals(void)
{
    signal(SIGCHLD, SIG_DFL);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
}

int main(int count, char *words[])
{
    gsl_set_error_handler_off(); // it would abort; every caller checks its own result
    keep_freed_memory();
    reset_signals();
    if (count < 2) {
        print_overview(stderr);
        return EXIT_BAD_INPUT;
    }
    const char *name = words[1];
    if (text_equal(name, PLUGIN_HOST_COMMAND) && count > 3) {
        // Without samples, words[4] is the NULL that ends the list.
        struct plugin_call call = {.spec = words[2], .rate_hz = words[3], .samples_path = words[4]};
        return plugin_host_main(&call);
    }
    if (text_equal(name, "--version"))
        return puts("pulserig " PULSERIG_VERSION) < 0;
    if (!asks_for_help(name))
        return (int)run_command(name, count - 2, words + 2);
    if (count > 2)
        return (int)run_command(words[2], 1, (char *[]){"--help"});
    print_overview(stdout);
    return EXIT_PASSED;
}
