// Parses flags, as "--name value" or "--name=value", anywhere among the operands.
#include "rig/cli/arguments.h"

#include "common/memory.h"
#include "estimator/host/host.h"

const struct flag_spec flag_specs[FLAG_COUNT] = {
    [FLAG_RIG] = {"rig", "FILE", "the bench; without it, the default twin"},
    [FLAG_OUT] = {"out", "DIR", "where the results go; never overwritten"},
    [FLAG_ESTIMATOR] = {"estimator", "SPEC",
                        "[NAME=] and a built-in, a path ending in .so, or exec:COMMAND"},
    [FLAG_PARAMETER] = {"parameter", "KEY=VALUE", "a parameter of the --estimator before it"},
    [FLAG_PARAMETER_FILE] = {"parameter-file", "FILE",
                             "its parameters, as 'pulserig fit' writes them"},
    [FLAG_SEED] = {"seed", "N", "in place of the file's seed"},
    [FLAG_JOBS] = {"jobs", "N", "worker processes on the twin; by default, one a processor"},
    [FLAG_RESUME] = {"resume", NULL, "continue the run in --out"},
    [FLAG_SHARD] = {"shard", "K/N", "run only the K-th of N parts, counted from 1"},
    [FLAG_KEEP] = {"keep", "WHICH", "recordings to keep: all, failures or none"},
    [FLAG_BASELINE] = {"baseline", "RUN_DIR", "fail on a regression from this run"},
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

static bool whole(const char *text, unsigned low, unsigned high, unsigned *value,
                  struct error *error)
{
    double number;
    if (!text_number(text, &number) || number != floor(number) || number < low || number > high)
        return FAIL(error, "give a whole number from %u to %u", low, high);
    *value = (unsigned)number;
    return true;
}

static bool shard(const char *text, struct run_options *run, struct error *error)
{
    char *copy = text_copy(text), *slash = strchr(copy, '/');
    if (slash)
        *slash = '\0';
    bool sound = slash && whole(slash + 1, 1, 100000, &run->shard_count, error) &&
                 whole(copy, 1, run->shard_count, &run->shard, error);
    free(copy);
    return sound || FAIL(error, "write K/N with K from 1 to N, such as 2/8");
}

static bool estimator_flag(struct arguments *arguments, enum flag flag, const char *value,
                           struct error *error)
{
    json_t **list = &arguments->run.overrides.estimators,
           *last = json_array_get(*list, json_array_size(*list) - 1);
    if (flag == FLAG_ESTIMATOR) {
        *list = *list ? *list : json_array();
        arguments->estimator_name = value;
        return json_array_append_new(*list, estimator_from_spec(value, ".")) == 0;
    }
    if (!last)
        return FAIL(error, "put it after the --estimator that it belongs to");
    if (flag == FLAG_PARAMETER_FILE)
        return estimator_add_parameter_file(last, value, error);
    size_t length = strcspn(value, "=");
    char *key = text_printf("%.*s", (int)length, value);
    if (length && value[length])
        json_put_text(json_at(last, "parameters"), key, value + length + 1);
    free(key);
    return (length && value[length]) || FAIL(error, "write KEY=VALUE");
}

static bool file_flag(struct read_options *read, enum flag flag, const char *value,
                      struct error *error)
{
    switch (flag) {
    case FLAG_CHANNEL:
        read->channel = value;
        return true;
    case FLAG_RATE:
        return (text_number(value, &read->rate_hz) && read->rate_hz >= 1e-3 &&
                read->rate_hz <= 1e7) ||
               FAIL(error, "give the samples a second, such as 250");
    case FLAG_SCALE:
        return (text_number(value, &read->scale) && read->scale != 0) ||
               FAIL(error, "give a number other than 0");
    case FLAG_OFFSET:
        return text_number(value, &read->offset) || FAIL(error, "give a number");
    case FLAG_UNIT:
        return unit_in_mmhg(read->unit = value) > 0 ||
               FAIL(error, "use mmHg, kPa, Pa, hPa, mbar, bar, psi or cmH2O");
    case FLAG_TIME_UNIT:
        return unit_in_s(read->time_unit = value) > 0 || FAIL(error, "use s, ms, us or min");
    case FLAG_DECIMAL:
        read->decimal = text_equal(value, "comma") ? DECIMAL_COMMA : DECIMAL_POINT;
        return text_equal(value, "comma") || text_equal(value, "point") ||
               FAIL(error, "use point or comma");
    default:
        return read->raw = true;
    }
}

static bool apply(struct arguments *arguments, enum flag flag, const char *value,
                  struct error *error)
{
    struct run_options *run = &arguments->run;
    const char **texts[FLAG_COUNT] = {[FLAG_RIG] = &run->rig,
                                      [FLAG_OUT] = &run->out,
                                      [FLAG_PROTOCOL] = &run->protocol,
                                      [FLAG_ENCODING] = &arguments->code_page,
                                      [FLAG_KEEP] = &run->overrides.keep,
                                      [FLAG_BASELINE] = &run->overrides.baseline,
                                      [FLAG_OPERATOR] = &run->overrides.operator_name};
    bool *switches[FLAG_COUNT] = {[FLAG_RESUME] = &run->resume,
                                  [FLAG_REALTIME] = &run->bench.realtime,
                                  [FLAG_ALLOW_NON_REALTIME] = &run->bench.allow_non_realtime,
                                  [FLAG_LIVE] = &run->live,
                                  [FLAG_LIVE_PORT] = &run->live,
                                  [FLAG_SEED] = &run->overrides.has_seed,
                                  [FLAG_JSON] = &arguments->json};
    if (texts[flag])
        *texts[flag] = value;
    if (switches[flag])
        *switches[flag] = true;
    switch (flag) {
    case FLAG_ESTIMATOR:
    case FLAG_PARAMETER:
    case FLAG_PARAMETER_FILE:
        return estimator_flag(arguments, flag, value, error);
    case FLAG_SEED:
        return whole(value, 0, UINT32_MAX, &run->overrides.seed, error);
    case FLAG_JOBS:
        return whole(value, 1, 1024, &run->jobs, error);
    case FLAG_LIVE_PORT:
        return whole(value, 0, 65535, &run->live_port, error);
    case FLAG_SHARD:
        return shard(value, run, error);
    case FLAG_KEEP:
        return text_find((const char *const[]){"all", "failures", "none", NULL}, value) >= 0 ||
               FAIL(error, "use all, failures or none");
    default:
        return flag < FLAG_CHANNEL || file_flag(&arguments->read, flag, value, error);
    }
}

// FLAG_COUNT if the command has none of this name.
static enum flag find_flag(const char *word, unsigned allowed, struct error *error)
{
    char name[64];
    const char *closest = NULL;
    text_store(name, sizeof name, word + strspn(word, "-"));
    name[strcspn(name, "=")] = '\0';
    for (enum flag flag = 0; flag < FLAG_COUNT; flag++) {
        if (allowed & 1U << flag && text_starts(word, "--") &&
            text_equal(flag_specs[flag].name, name))
            return flag;
        if (allowed & 1U << flag && text_closeness(name, flag_specs[flag].name) >
                                        (closest ? text_closeness(name, closest) : 0))
            closest = flag_specs[flag].name;
    }
    error_set(error, "%s is not a flag of this command%s%s%s", word,
              closest ? " (did you mean --" : "", closest ? closest : "", closest ? "?)" : "");
    return FLAG_COUNT;
}

bool arguments_parse(struct arguments *arguments, unsigned allowed, int count, char *const words[],
                     struct error *error)
{
    *arguments = (struct arguments){.operands = memory_new((size_t)count, sizeof(char *))};
    bool only_operands = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i], *value = strchr(word, '=');
        if (only_operands || word[0] != '-' || !word[1]) {
            arguments->operands[arguments->operand_count++] = word;
            continue;
        }
        only_operands = text_equal(word, "--");
        arguments->help |= text_equal(word, "--help") || text_equal(word, "-h");
        if (only_operands || arguments->help)
            continue;
        enum flag flag = find_flag(word, allowed, error);
        if (flag == FLAG_COUNT)
            return false;
        const struct flag_spec *spec = &flag_specs[flag];
        if (spec->value ? !value && i + 1 == count : value != NULL)
            return FAIL(error, "--%s %s%s", spec->name,
                        spec->value ? "needs its " : "takes no value",
                        spec->value ? spec->value : "");
        value = value ? value + 1 : spec->value ? words[++i] : "";
        if (!apply(arguments, flag, value, error))
            return FAIL_IN(error, "--%s %s", spec->name, value);
    }
    return true;
}

void arguments_free(struct arguments *arguments)
{
    json_decref(arguments->run.overrides.estimators);
    free(arguments->operands);
}

bool arguments_check_estimators(const struct arguments *arguments, struct error *error)
{
    const json_t *estimators = arguments->run.overrides.estimators;
    for (size_t i = 0; i < json_array_size(estimators); i++)
        if (!estimator_check(json_array_get(estimators, i), error))
            return FAIL_IN(error, "--estimator");
    return estimators_distinct(estimators, error);
}
