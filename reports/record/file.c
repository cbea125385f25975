// The top level of results.json.
#include "reports/record/file.h"

#include "common/text.h"
#include "reports/record/file_facts.h"
#include "reports/record/file_measurement.h"
#include "reports/record/file_score.h"
#include "reports/record/file_step.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define RECORD_FORMAT 1
#define LARGEST_RECORD (1024 * MEBIBYTE)

bool record_set_protocol(struct record *record, struct settings *protocol, struct error *error)
{
    struct settings *before = record->protocol.settings;
    record->protocol = (struct protocol_facts){.settings = settings_share(protocol)};
    settings_free(before);
    return read_protocol_facts(record, "the protocol", error);
}

bool record_set_rig(struct record *record, struct settings *rig, struct error *error)
{
    struct settings *before = record->rig.settings;
    record->rig = (struct rig_facts){.settings = settings_share(rig)};
    settings_free(before);
    return read_rig_facts(record, "the rig", error);
}

// ---- The bench, and how the run went ----

static void code_bench(struct codec codec, struct bench_facts *bench)
{
    codec_optional_text(codec, "description", &bench->description);
    codec_optional_text(codec, "model_source", &bench->model_source);
    struct codec catheter = codec_optional_object(codec, "catheter");
    codec_number(catheter, "natural_hz", &bench->catheter_natural_hz);
    codec_number(catheter, "damping", &bench->catheter_damping);
    codec_drop_if_empty(codec, "catheter");
    codec_optional_text(codec, "reference_sensor", &bench->reference_sensor);
    codec_optional_text(codec, "reference_reason", &bench->reference_reason);
    code_sensor_figures(codec, &bench->sensors);
    codec_optional_text(codec, "unfit", &bench->unfit);
}

static void code_trip(struct codec codec, struct trip_facts *trip)
{
    codec_text(codec, "cause", &trip->cause);
    codec_text(codec, "channel", &trip->channel);
    codec_number_or_null(codec, "value", &trip->value);
    codec_number_or_null(codec, "limit", &trip->limit);
    codec_number(codec, "at_s", &trip->at_s);
    codec_text(codec, "remedy", &trip->remedy);
    codec_optional_text(codec, "outputs_unsafe", &trip->outputs_unsafe);
    code_stored_file(codec, &trip->recording);
}

static void code_stop(struct codec codec, struct stop *stop)
{
    CODEC_POINTER(codec, "trip", stop->trip, code_trip);
    codec_optional_text(codec, "failure", &stop->failure);
}

static void code_latency(struct codec codec, struct latency *latency)
{
    codec_number(codec, "median", &latency->median_us);
    codec_number(codec, "p99", &latency->p99_us);
    codec_number(codec, "max", &latency->longest_us);
}

static void code_estimator_time(struct codec codec, struct estimator_time *time)
{
    codec_count(codec, "count", &time->count);
    codec_number(codec, "mean_s", &time->mean_s);
    codec_number(codec, "max_s", &time->longest_s);
}

static void code_timing(struct codec owner, struct timing_facts *timing)
{
    struct codec codec = codec_optional_object(owner, "timing");
    codec_optional_text(codec, "scheduling", &timing->scheduling);
    codec_number(codec, "tick_hz", &timing->tick_hz);
    if (codec_has(codec, "ticks", timing->ticks > 0)) {
        codec_count(codec, "ticks", &timing->ticks);
        codec_count(codec, "skipped_ticks", &timing->skipped_ticks);
        code_latency(codec_object(codec, "wake_us"), &timing->wake);
        code_latency(codec_object(codec, "compute_us"), &timing->compute);
    }
    if (codec_has(codec, "estimators", timing->estimator_count > 0))
        CODEC_MAP(codec, "estimators", timing->estimators, timing->estimator_count,
                  code_estimator_time);
    codec_drop_if_empty(owner, "timing");
}

// ---- Provenance ----

static void code_source(struct codec codec, struct estimator_source *source)
{
    codec_optional_text(codec, "use", &source->use);
    if (codec_has(codec, "files", source->files.count > 0))
        codec_named_texts(codec, "files", &source->files);
    if (codec_has(codec, "own_sha256", source->own_hashes.count > 0))
        codec_texts(codec, "own_sha256", &source->own_hashes);
    if (codec_has(codec, "found", source->found.count > 0))
        codec_named_texts(codec, "found", &source->found);
    codec_optional_text(codec, "changed", &source->changed);
    // The first of them stands alone too, for scripts.
    const char *first = source->own_hashes.count > 0 ? source->own_hashes.items[0] : NULL;
    codec_optional_text(codec, "sha256", &first);
}

static void code_resumption(struct codec codec, struct resumption *resumption)
{
    if (codec_has(codec, "shard", resumption->shard > 0))
        codec_count(codec, "shard", &resumption->shard);
    codec_text(codec, "at", &resumption->at);
    codec_text(codec, "after", &resumption->after);
    codec_optional_text(codec, "operator", &resumption->operator_name);
    codec_optional_text(codec, "commit", &resumption->commit);
    code_timing(codec, &resumption->timing);
    code_stop(codec, &resumption->stop);
}

static void code_shard_history(struct codec codec, struct shard_history *shard)
{
    codec_count(codec, "index", &shard->index);
    codec_optional_text(codec, "operator", &shard->operator_name);
    codec_text(codec, "started", &shard->started);
    codec_optional_text(codec, "finished", &shard->finished);
    codec_optional_text(codec, "derived_from", &shard->derived_from);
    codec_optional_text(codec, "commit", &shard->commit);
}

static void code_provenance(struct codec codec, struct record *record)
{
    struct provenance *provenance = &record->provenance;
    codec_text(codec, "version", &provenance->version);
    codec_optional_text(codec, "commit", &provenance->commit);
    codec_text(codec, "started", &provenance->started);
    codec_optional_text(codec, "finished", &provenance->finished);
    codec_optional_text(codec, "derived_from", &provenance->derived_from);
    CODEC_MAP(codec, "estimators", record->estimators, record->estimator_count, code_source);
    if (codec_has(codec, "sha256", provenance->hashes.count > 0))
        codec_named_texts(codec, "sha256", &provenance->hashes);
    if (codec_has(codec, "shards", provenance->shard_count > 0))
        CODEC_LIST(codec, "shards", provenance->shards, provenance->shard_count,
                   code_shard_history);
    if (codec_has(codec, "resumed", provenance->resumption_count > 0))
        CODEC_LIST(codec, "resumed", provenance->resumptions, provenance->resumption_count,
                   code_resumption);
}

// ---- The whole ----

static void code_planned(struct codec codec, struct record *record)
{
    if (record->kind == RECORD_VALIDATION)
        codec_count(codec, "planned", &record->planned_measurements);
    if (record->kind == RECORD_VALIDATION || record->kind == RECORD_CHARACTERISATION)
        codec_count(codec, "planned_steps", &record->planned_steps);
    if (codec_has(codec, "shard", record->shard.count > 0)) {
        struct codec shard = codec_object(codec, "shard");
        codec_count(shard, "index", &record->shard.index);
        codec_count(shard, "count", &record->shard.count);
    }
}

static void code_fitness(struct codec codec, struct record *record)
{
    codec_optional_text(codec, "fitness", &record->fitness_text);
    if (codec_has(codec, "fit", record->fitness != FITNESS_UNTESTED)) {
        bool fit = record->fitness == FITNESS_FIT;
        codec_flag(codec, "fit", &fit);
        record->fitness = fit ? FITNESS_FIT : FITNESS_UNFIT;
    }
}

// What a reader looks for first comes first, and the long traces last.
static void code_record(struct codec codec, void *value)
{
    static const char *const kinds[] = {"validation", "pairs", "characterisation", "tissue", NULL};
    struct record *record = value;
    struct judgement *judgement = &record->judgement;
    double format = RECORD_FORMAT;
    codec_whole(codec, "format", &format);
    if (format != RECORD_FORMAT) {
        codec_fail(codec,
                   "not a record of format %d; use the release that wrote it, or a later one",
                   RECORD_FORMAT);
        return;
    }
    judgement->verdict = codec_choice(codec, "verdict", verdict_names, judgement->verdict);
    record->kind = codec_choice(codec, "kind", kinds, record->kind);
    codec_text(codec, "name", &record->name);
    if (codec_has(codec, "simulated", record->bench != NULL))
        codec_flag(codec, "simulated", &record->simulated);
    code_stop(codec, &record->stop);
    code_fitness(codec, record);
    if (codec_has(codec, "warnings",
                  record->kind == RECORD_VALIDATION || record->warnings.count > 0))
        codec_texts(codec, "warnings", &record->warnings);
    code_planned(codec, record);
    codec_optional_text(codec, "reference", &record->reference);
    if (record->kind == RECORD_PAIRS)
        codec_flag(codec, "systolic_only", &record->systolic_only);

    code_evidence(codec, judgement);
    CODEC_MAP(codec, "scores", judgement->scores, judgement->score_count, code_score);
    CODEC_LIST(codec, "measurements", record->measurements, record->measurement_count,
               code_measurement);
    if (codec_has(codec, "steps", record->step_count > 0))
        CODEC_LIST(codec, "steps", record->steps, record->step_count, code_step);

    code_provenance(codec_object(codec, "provenance"), record);
    codec_settings(codec, "protocol", &record->protocol.settings);
    codec_settings(codec, "rig", &record->rig.settings);
    codec_settings(codec, "phantom", &record->phantom);
    codec_settings(codec, "profile", &record->profile);
    CODEC_POINTER(codec, "baseline", record->baseline, code_baseline);
    CODEC_POINTER(codec, "bench", record->bench, code_bench);
    code_timing(codec, &record->timing);
    if (codec_has(codec, "exhibits", record->worst_cases.count > 0))
        code_worst_cases(codec, &record->worst_cases);
}

static bool load_from(struct record *record, const char *path, struct error *error)
{
    char *text = file_read_text(path, LARGEST_RECORD, error);
    if (!text)
        return false;
    bool loaded = codec_load(code_record, record, record->pool, path, text, error);
    free(text);
    return loaded && read_protocol_facts(record, path, error) &&
           read_rig_facts(record, path, error);
}

struct record *record_load(const char *folder, struct error *error)
{
    struct record *record = record_new(RECORD_VALIDATION, "");
    record->provenance.commit = NULL; // a record that names none was not made by this one
    char *path = path_join(folder, RECORD_FILE);
    bool loaded = false;
    if (file_exists(path))
        loaded = load_from(record, path, error);
    else
        error_set(error, "%s: there is no %s here; name a run's folder", folder, RECORD_FILE);
    free(path);
    if (loaded)
        return record;
    record_free(record);
    return NULL;
}

bool record_save(const struct record *record, const char *folder, struct error *error)
{
    char *path = path_join(folder, RECORD_FILE);
    char *text = codec_save(code_record, record, true);
    bool saved = file_write(path, text, strlen(text), error);
    free(text);
    free(path);
    return saved;
}

// ---- Parts on their own ----

static void code_seconds(struct codec codec, struct entry *entry)
{
    const char *name = NULL;
    entry->times = codec_fit(codec, entry->times, &entry->time_count, sizeof *entry->times);
    for (size_t i = 0; i < entry->time_count; i++) {
        name = codec_next_name(codec, name, &entry->times[i].name);
        codec_number(codec, name, &entry->times[i].seconds);
    }
}

static void code_entry(struct codec codec, void *value)
{
    struct entry *entry = value;
    CODEC_POINTER(codec, "step", entry->step, code_step);
    CODEC_POINTER(codec, "measurement", entry->measurement, code_measurement);
    if (entry->step)
        return;
    code_seconds(codec_object(codec, "seconds"), entry);
    code_worst_cases(codec, &entry->candidates);
}

char *entry_format(const struct entry *entry)
{
    return codec_save(code_entry, entry, false);
}

bool entry_parse(struct entry *entry, struct pool *pool, const char *line)
{
    struct error ignored;
    *entry = (struct entry){0};
    return codec_load(code_entry, entry, pool, "", line, &ignored) &&
           (entry->step || entry->measurement);
}

static void code_lone_score(struct codec codec, void *score)
{
    code_score(codec, score);
}

char *score_format(const struct score *score)
{
    return codec_save(code_lone_score, score, true);
}
