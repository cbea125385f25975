// Parses flags, as "--name value" or "--name=value", anywhere among the operands.
#include "rig/cli/arguments.h"

#include "common/text.h"
#include "estimator/host/host.h"
#include "rig/ui/message.h"

#include <string.h>

const struct flag_spec flag_specs[FLAG_COUNT] = {
    [FLAG_RIG] = {"rig", "FILE", "the bench; without it, the default twin"},
    [FLAG_OUT] = {"out", "DIR", "where the results go; never overwritten"},
    [FLAG_ESTIMATOR] = {"estimator", "SPEC",
                        "[NAME=] and a built-in, a path ending in .so, or exec:COMMAND; in score, "
                        "whose rows to take"},
    [FLAG_PARAMETER] = {"parameter", "KEY=VALUE", "a parameter of the --estimator before it"},
    [FLAG_PARAMETER_FILE] = {"parameter-file", "FILE",
                             "its parameters, as 'pulserig fit' writes them"},
    [FLAG_SEED] = {"seed", "N", "in place of the file's seed"},
    [FLAG_JOBS] = {"jobs", "N", "worker processes on the twin; by default, one a processor"},
    [FLAG_RESUME] = {"resume", NULL, "continue the run in --out"},
    [FLAG_SHARD] = {"shard", "K/N", "run only the K-th of N parts, counted from 1"},
    [FLAG_KEEP] = {"keep", "WHICH", "recordings to keep: all, failures or none"},
    [FLAG_BASELINE] = {"baseline", "RUN_DIR", "fail on a regression from this run; or none"},
    [FLAG_OPERATOR] = {"operator", "NAME", "who ran it, for the report"},
    [FLAG_REALTIME] = {"realtime", NULL, "pace the twin by the wall clock"},
    [FLAG_ALLOW_NON_REALTIME] = {"allow-non-realtime", NULL,
                                 "run hardware without real-time scheduling"},
    [FLAG_LIVE] = {"live", NULL, "serve a live page on this computer"},
    [FLAG_LIVE_PORT] = {"live-port", "N", "the same, on this port"},
    [FLAG_PROTOCOL] = {"protocol", "FILE", "take the criteria and the device from this protocol"},
    [FLAG_JSON] = {"json", NULL, "print JSON"},
    [FLAG_CHANNEL] = {"channel", "NAME", "a signal's label, or its number from 1"},
    [FLAG_RATE] = {"rate", "HZ", "samples a second, in place of a time column"},
    [FLAG_SCALE] = {"scale", "X", "for counts or volts: mmHg = (value - offset) * scale"},
    [FLAG_OFFSET] = {"offset", "X", "the value at 0 mmHg"},
    [FLAG_UNIT] = {"unit", "UNIT", "of the pressure, such as mmHg or kPa"},
    [FLAG_TIME_UNIT] = {"time-unit", "UNIT", "of the time column: s, ms, us or min"},
    [FLAG_DECIMAL] = {"decimal", "MARK", "point or comma"},
    [FLAG_ENCODING] = {"encoding", "NAME",
                       "the code page of a table that is not Unicode, such as CP949"},
    [FLAG_RAW] = {"raw", NULL, "a WFDB record's integers, unscaled"},
};

// Far past any honest use.
enum { MOST_SHARDS = 100000, MOST_JOBS = 1024 };
#define LOWEST_RATE_HZ 1e-3
#define HIGHEST_RATE_HZ 1e7

// ---- Values ----

static bool parse_whole(const char *text, unsigned low, unsigned high, unsigned *value,
                        struct error *error)
{
    double number;
    if (!text_number(text, &number) || number != floor(number) || number < low || number > high)
        return FAIL(error, "give a whole number from %u to %u", low, high);
    *value = (unsigned)number;
    return true;
}

static bool parse_shard(const char *text, struct shard *shard, struct pool *pool,
                        struct error *error)
{
    size_t slash = strcspn(text, "/");
    const char *before = pool_printf(pool, "%.*s", (int)slash, text);
    unsigned index;
    unsigned count;
    if (!text[slash] || !parse_whole(text + slash + 1, 1, MOST_SHARDS, &count, error) ||
        !parse_whole(before, 1, count, &index, error))
        return FAIL(error, "write K/N with K from 1 to N, such as 2/8");
    *shard = (struct shard){.index = index, .count = count};
    return true;
}

// ---- Flags ----

static bool add_parameter(struct estimator_spec *spec, const char *text, struct pool *pool,
                          struct error *error)
{
    size_t equals = strcspn(text, "=");
    if (equals == 0 || !text[equals])
        return FAIL(error, "write KEY=VALUE");
    struct named_value parameter = {.name = pool_printf(pool, "%.*s", (int)equals, text),
                                    .text = pool_text(pool, text + equals + 1)};
    if (named_values_find(&spec->parameters, parameter.name))
        message_note(pool_printf(pool,
                                 "the parameter %s is given twice, so its first value is NOT used",
                                 parameter.name));
    named_values_set(pool, &spec->parameters, parameter);
    return true;
}

static bool apply_estimator_flag(struct arguments *arguments, enum flag flag, const char *value,
                                 struct error *error)
{
    struct estimator_specs *specs = &arguments->run.overrides.estimators;
    struct pool *pool = arguments->pool;
    if (flag == FLAG_ESTIMATOR) {
        arguments->estimator_text = value;
        *POOL_APPEND(pool, specs->items, specs->count) = estimator_from_text(value, ".", pool);
        return true;
    }
    if (specs->count == 0)
        return FAIL(error, "put it after the --estimator that it belongs to");
    struct estimator_spec *last = &specs->items[specs->count - 1];
    if (flag == FLAG_PARAMETER_FILE)
        return estimator_add_parameter_file(last, config_load(value, error), pool, error);
    return add_parameter(last, value, pool, error);
}

static bool apply_file_flag(struct read_options *read, enum flag flag, const char *value,
                            struct error *error)
{
    switch (flag) {
    case FLAG_CHANNEL:
        read->channel = value;
        break;
    case FLAG_RATE:
        if (!text_number(value, &read->rate_hz) || read->rate_hz < LOWEST_RATE_HZ ||
            read->rate_hz > HIGHEST_RATE_HZ)
            return FAIL(error, "give the samples a second, such as 250");
        break;
    case FLAG_SCALE:
        if (!text_number(value, &read->scale) || read->scale == 0)
            return FAIL(error, "give a number other than 0");
        break;
    case FLAG_OFFSET:
        if (!text_number(value, &read->offset))
            return FAIL(error, "give a number");
        break;
    case FLAG_UNIT:
        if (unit_in_mmhg(value) == 0)
            return FAIL(error, "use mmHg, kPa, Pa, hPa, mbar, bar, psi or cmH2O");
        read->unit = value;
        break;
    case FLAG_TIME_UNIT:
        if (unit_in_s(value) == 0)
            return FAIL(error, "use s, ms, us or min");
        read->time_unit = value;
        break;
    case FLAG_DECIMAL:
        if (!text_equal(value, "comma") && !text_equal(value, "point"))
            return FAIL(error, "use point or comma");
        read->decimal = text_equal(value, "comma") ? DECIMAL_COMMA : DECIMAL_POINT;
        break;
    case FLAG_RAW:
        read->raw = true;
        break;
    default:
        break;
    }
    return true;
}

// Where a flag's text is kept; NULL if it is not one of those.
static const char **text_of(struct arguments *arguments, enum flag flag)
{
    struct run_options *run = &arguments->run;
    const char **texts[FLAG_COUNT] = {
        [FLAG_RIG] = &run->rig,
        [FLAG_OUT] = &run->out,
        [FLAG_PROTOCOL] = &run->protocol,
        [FLAG_ENCODING] = &arguments->code_page,
        [FLAG_KEEP] = &run->overrides.keep,
        [FLAG_BASELINE] = &run->overrides.baseline,
        [FLAG_OPERATOR] = &run->overrides.operator_name,
    };
    return texts[flag];
}

// The same, for what a flag switches on by being there.
static bool *switch_of(struct arguments *arguments, enum flag flag)
{
    struct run_options *run = &arguments->run;
    bool *switches[FLAG_COUNT] = {
        [FLAG_RESUME] = &run->resume,
        [FLAG_REALTIME] = &run->bench.realtime,
        [FLAG_ALLOW_NON_REALTIME] = &run->bench.allow_non_realtime,
        [FLAG_LIVE] = &run->live,
        [FLAG_LIVE_PORT] = &run->live,
        [FLAG_SEED] = &run->overrides.has_seed,
        [FLAG_JSON] = &arguments->json,
    };
    return switches[flag];
}

static bool apply(struct arguments *arguments, enum flag flag, const char *value,
                  struct error *error)
{
    struct run_options *run = &arguments->run;
    const char **text = text_of(arguments, flag);
    if (text && *text && !text_equal(*text, value))
        message_note(pool_printf(arguments->pool, "--%s is given twice, so %s is NOT used",
                                 flag_specs[flag].name, *text));
    if (text)
        *text = value;
    if (switch_of(arguments, flag))
        *switch_of(arguments, flag) = true;

    switch (flag) {
    case FLAG_ESTIMATOR:
    case FLAG_PARAMETER:
    case FLAG_PARAMETER_FILE:
        return apply_estimator_flag(arguments, flag, value, error);
    case FLAG_SEED:
        return parse_whole(value, 0, UINT32_MAX, &run->overrides.seed, error);
    case FLAG_JOBS:
        return parse_whole(value, 1, MOST_JOBS, &run->jobs, error);
    case FLAG_LIVE_PORT:
        return parse_whole(value, 0, UINT16_MAX, &run->live_port, error);
    case FLAG_SHARD:
        return parse_shard(value, &run->shard, arguments->pool, error);
    case FLAG_KEEP:
        if (text_find(keep_policy_names, value) < 0)
            return FAIL(error, "use all, failures or none");
        return true;
    default:
        return apply_file_flag(&arguments->read, flag, value, error);
    }
}

// ---- Words ----

static bool find_flag(const char *word, unsigned allowed, enum flag *found, struct error *error)
{
    char name[64];
    text_store(name, sizeof name, word + strspn(word, "-"));
    name[strcspn(name, "=")] = '\0';

    const char *closest = NULL;
    int best = 0;
    for (enum flag flag = 0; flag < FLAG_COUNT; flag++) {
        const char *known = flag_specs[flag].name;
        if (!(allowed & 1U << flag))
            continue;
        if (text_starts(word, "--") && text_equal(known, name)) {
            *found = flag;
            return true;
        }
        if (text_closeness(name, known) > best) {
            best = text_closeness(name, known);
            closest = known;
        }
    }
    if (closest)
        return FAIL(error, "%s is not a flag of this command (did you mean --%s?)", word, closest);
    return FAIL(error, "%s is not a flag of this command", word);
}

struct words {
    char *const *next, *const *end;
};

// `word` has been taken from `words` already. The flag's value may be the next.
static bool take_flag(struct arguments *arguments, unsigned allowed, const char *word,
                      struct words *words, struct error *error)
{
    enum flag flag;
    if (!find_flag(word, allowed, &flag, error))
        return false;
    const struct flag_spec *spec = &flag_specs[flag];
    const char *equals = strchr(word, '=');
    if (!spec->value && equals)
        return FAIL(error, "--%s takes no value", spec->name);
    if (spec->value && !equals && words->next == words->end)
        return FAIL(error, "--%s needs its %s", spec->name, spec->value);

    const char *value = "";
    if (equals)
        value = equals + 1;
    else if (spec->value)
        value = *words->next++;
    if (!apply(arguments, flag, value, error))
        return FAIL_IN(error, "--%s %s", spec->name, value);
    return true;
}

bool arguments_parse(struct arguments *arguments, unsigned allowed, int count, char *const words[],
                     struct error *error)
{
    *arguments = (struct arguments){.pool = pool_new()};
    struct words left = {.next = words, .end = words + count};
    bool flags_ended = false;
    while (left.next < left.end) {
        const char *word = *left.next++;
        if (flags_ended || word[0] != '-' || word[1] == '\0')
            *POOL_APPEND(arguments->pool, arguments->operands, arguments->operand_count) = word;
        else if (text_equal(word, "--"))
            flags_ended = true;
        else if (text_equal(word, "--help") || text_equal(word, "-h"))
            arguments->help = true;
        else if (!arguments->help && !take_flag(arguments, allowed, word, &left, error))
            return false;
    }
    return true;
}

void arguments_free(struct arguments *arguments)
{
    pool_free(arguments->pool);
}

bool arguments_check_estimators(const struct arguments *arguments, struct error *error)
{
    const struct estimator_specs *specs = &arguments->run.overrides.estimators;
    for (size_t i = 0; i < specs->count; i++)
        if (!estimator_check(&specs->items[i], error))
            return FAIL_IN(error, "--estimator");
    return estimators_distinct(specs, error);
}
