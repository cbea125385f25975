// Works out and compares the identities of runs.
#include "reports/record/identity.h"

#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Every other key counts, so a key that is added later is compared unless it is listed here.
static const char *const not_of_protocol[] = {
    "seed",
    "estimators", // each has its own part
    "operator",
    "report",
    "baseline",
    "monitor.folder",
    "subjects.waveform.file",
    "subjects.oscillations.file",
    NULL,
};
static const char *const not_of_rig[] = {
    "twin.faults", "phantom", "twin.tissue.file", "daq.input.calibration_file", NULL,
};

// Takes over `text`.
static struct hash hash_of(struct buffer text)
{
    struct hash hash = hash_bytes(text_or(text.text, ""), text.length);
    free(text.text);
    return hash;
}

// With its length, so that no two lists of words give the same text.
static void put_word(struct buffer *text, const char *word)
{
    buffer_printf(text, "%zu:%s ", strlen(word), word);
}

static void put_use(struct buffer *text, const char *use)
{
    bool is_path = use && use[0] == '/';
    put_word(text, is_path ? "" : text_or(use, ""));
}

// Their order does not matter.
static void put_parameters(struct buffer *text, const struct estimator_spec *spec)
{
    struct settings *parameters = settings_new();
    for (size_t i = 0; i < spec->parameters.count; i++) {
        const struct named_value *parameter = &spec->parameters.items[i];
        struct buffer value = {0};
        put_word(&value, text_or(parameter->text, "list"));
        for (size_t k = 0; k < parameter->list.count; k++)
            put_word(&value, parameter->list.items[k]);
        settings_put_text(parameters, parameter->name, hash_of(value).hex);
    }
    put_word(text, settings_digest(parameters, (const char *const[]){NULL}).hex);
    settings_free(parameters);
}

static struct hash hash_estimators(const struct estimator_specs *specs)
{
    struct buffer text = {0};
    for (size_t i = 0; i < specs->count; i++) {
        const struct estimator_spec *spec = &specs->items[i];
        put_word(&text, spec->name);
        put_use(&text, spec->use);
        put_parameters(&text, spec);
        buffer_printf(&text, "%.15g %.15g\n", spec->time_limit_s, spec->memory_limit_mb);
    }
    return hash_of(text);
}

static struct hash hash_estimator_files(const struct record *record)
{
    struct buffer text = {0};
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct estimator_source *source = &record->estimators[i];
        put_word(&text, source->name);
        for (size_t k = 0; k < source->own_hashes.count; k++)
            put_word(&text, source->own_hashes.items[k]);
        buffer_put(&text, "\n");
    }
    return hash_of(text);
}

// Records from before they were listed have none, so that must not count as a difference.
static struct hash hash_found_files(const struct record *record)
{
    struct buffer text = {0};
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct named_texts *found = &record->estimators[i].found;
        for (size_t k = 0; k < found->count; k++)
            if (!path_is_the_systems(found->items[k].name))
                put_word(&text, found->items[k].text);
    }
    if (!text.text)
        return (struct hash){0};
    return hash_of(text);
}

static struct hash hash_baseline(const struct record *record)
{
    const struct baseline *baseline = record->baseline;
    if (!baseline)
        return (struct hash){0};
    struct buffer text = {0};
    buffer_printf(&text, "%.15g\n", record->protocol.most_regression_mmhg);
    for (size_t i = 0; i < baseline->estimator_count; i++) {
        const struct baseline_estimator *estimator = &baseline->estimators[i];
        put_word(&text, estimator->name);
        for (size_t k = 0; k < estimator->error_count; k++) {
            const struct baseline_error *error = &estimator->errors[k];
            if (isnan(error->mmhg[QUANTITY_SBP]))
                continue;
            put_word(&text, error->name);
            buffer_printf(&text, "%.4f %.4f\n", error->mmhg[QUANTITY_SBP],
                          error->mmhg[QUANTITY_DBP]);
        }
    }
    return hash_of(text);
}

// Empty if the record has none.
static struct hash noted_hash(const struct record *record, const char *name)
{
    struct hash hash;
    text_store(hash.hex, sizeof hash.hex,
               text_or(named_texts_find(&record->provenance.hashes, name), ""));
    return hash;
}

struct identity identity_of(const struct record *record)
{
    return (struct identity){
        .seed = record->protocol.seed,
        .estimators = hash_estimators(&record->protocol.estimators),
        .protocol = settings_digest(record->protocol.settings, not_of_protocol),
        .rig = settings_digest(record->rig.settings, not_of_rig),
        .estimator_files = hash_estimator_files(record),
        .found_files = hash_found_files(record),
        .baseline = hash_baseline(record),
        .stored_phantom = noted_hash(record, HASH_OF_STORED_PHANTOM),
        .waveforms = noted_hash(record, HASH_OF_WAVEFORMS),
        .version = record->provenance.version,
    };
}

const char *identity_difference(const struct identity *a, const struct identity *b)
{
    if (a->seed != b->seed)
        return "seed";
    if (!text_equal(a->estimators.hex, b->estimators.hex))
        return "list of estimators";
    if (!text_equal(a->protocol.hex, b->protocol.hex))
        return "protocol";
    if (!text_equal(a->rig.hex, b->rig.hex))
        return "rig";
    if (!text_equal(a->estimator_files.hex, b->estimator_files.hex))
        return "file of an estimator";
    if (a->found_files.hex[0] && b->found_files.hex[0] &&
        !text_equal(a->found_files.hex, b->found_files.hex))
        return "file of an estimator";
    if (!text_equal(a->stored_phantom.hex, b->stored_phantom.hex))
        return "stored phantom";
    if (!text_equal(a->waveforms.hex, b->waveforms.hex))
        return "recorded waveform";
    if (!text_equal(a->version, b->version))
        return "release of pulserig";
    if (!text_equal(a->baseline.hex, b->baseline.hex))
        return IDENTITY_BASELINE;
    return NULL;
}
