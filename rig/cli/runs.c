// verify, rescore and merge: the commands that work on finished runs.
#include "common/clock.h"
#include "common/memory.h"
#include "common/version.h"
#include "estimator/host/host.h"
#include "reports/publish.h"
#include "reports/record.h"
#include "rig/cli/commands.h"
#include "rig/run/estimates.h"

enum exit_code command_verify(struct arguments *arguments)
{
    const char *folder = arguments->operands[0];
    struct buffer findings = {0};
    struct error error;
    struct hash hash;
    size_t files;
    if (!manifest_verify(folder, &findings, &files, &error))
        return complain(EXIT_BAD_INPUT, &error);
    char *manifest = path_join(folder, MANIFEST_FILE);
    bool intact = !findings.length && hash_file(manifest, &hash, &error);
    if (intact)
        printf("%s: all %zu files match their hashes.\nSHA-256 of " MANIFEST_FILE ": %s\n", folder,
               files, hash.hex);
    else
        printf("%s%s: NOT as it was recorded.\n", findings.length ? findings.text : "", folder);
    free(manifest);
    free(findings.text);
    return intact ? EXIT_PASSED : EXIT_FAILED;
}

json_t *load_finished_run(const char *folder, struct error *error)
{
    json_t *record = record_load(folder, error);
    if (!record)
        return NULL;
    struct buffer findings = {0};
    size_t files;
    bool sound =
        (json_text_is(record, "kind", "validation") ||
         FAIL(error, "%s: not a validation run; name a folder that 'pulserig run' made", folder)) &&
        ((json_array_size(json_at(record, "measurements")) >= json_count_at(record, "planned") &&
          !json_at(record, "trip") && !json_at(record, "failure")) ||
         FAIL(error, "%s: the run is not complete; finish it with --resume", folder)) &&
        manifest_verify(folder, &findings, &files, error);
    // A file that someone has added beside the run does its results no harm.
    for (char *cursor = findings.text, *line; sound && cursor && (line = text_next_line(&cursor));)
        sound = text_starts(line, "added") ||
                FAIL(error, "%s: the run is not as it was recorded (%s); restore it from a copy",
                     folder, line);
    free(findings.text);
    if (sound)
        return record;
    json_decref(record);
    return NULL;
}

static bool copy_recordings(const struct folder *folder, const char *from, const json_t *owners,
                            struct error *error)
{
    size_t index;
    json_t *owner;
    json_array_foreach (owners, index, owner)
        if ((json_at(owner, "recording") &&
             !folder_copy_in(folder, from, json_text_at(owner, "recording"), error)) ||
            !copy_recordings(folder, from, json_at(owner, "recordings"), error))
            return false;
    return true;
}

static bool copy_run(const struct folder *folder, const char *from, const json_t *record,
                     struct error *error)
{
    return copy_recordings(folder, from, json_at(record, "measurements"), error) &&
           copy_recordings(folder, from, json_at(record, "steps"), error) &&
           folder_copy_in(folder, from, "rig.yaml", error) &&
           folder_copy_in(folder, from, PHANTOM_FILE, error);
}

// The earlier record with its measurements taken out, and the new estimators put in.
static json_t *blank_copy(const json_t *earlier, json_t *estimators)
{
    json_t *record = json_deep_copy(earlier), *provenance = json_at(record, "provenance"),
           *identities = json_object(), *estimator;
    size_t index;
    json_array_clear(json_at(record, "measurements"));
    json_object_del(record, "exhibits");
    json_object_del(json_at(record, "timing"), "estimators");
    if (estimators)
        json_object_set(json_at(record, "protocol"), "estimators", estimators);
    const char *monitor = json_text_at(record, "protocol.monitor.name");
    json_object_set(identities, monitor, json_object_get(record_estimators(record), monitor));
    json_array_foreach (json_at(record, "protocol.estimators"), index, estimator)
        json_object_set_new(identities, json_text_at(estimator, "name"),
                            estimator_identity(estimator));
    json_object_set_new(provenance, "estimators", identities);
    json_object_set_new(
        provenance, "derived_from",
        json_printf("the recordings of a run that finished at %s under pulserig %s, scored again",
                    json_text_at(provenance, "finished"), json_text_at(provenance, "version")));
    json_put_text(provenance, "version", PULSERIG_VERSION);
    return record;
}

static bool score_again(json_t *record, const json_t *earlier, const char *from,
                        struct error *error)
{
    const json_t *measurements = json_at(earlier, "measurements");
    const char *monitor = json_text_at(earlier, "protocol.monitor.name");
    struct progress progress;
    bool going = true;
    for (size_t i = 0; going && i < json_array_size(json_at(record, "protocol.estimators")); i++)
        going = estimator_check(json_array_get(json_at(record, "protocol.estimators"), i), error);
    progress_start(&progress, 0, going ? json_array_size(measurements) : 0);
    for (size_t i = 0; going && i < json_array_size(measurements); progress_set(&progress, ++i)) {
        json_t *before = json_array_get(measurements, i), *measurement = json_copy(before),
               *readings = json_object();
        json_object_set(readings, monitor, measurement_reading(before, monitor));
        json_object_set_new(measurement, "readings", readings);
        struct recording recording;
        json_t *entry = folder_read_recording(from, before, &recording, error)
                            ? readings_entry(record, json_incref(measurement), &recording, error)
                            : NULL;
        going = entry != NULL;
        if (going)
            readings_absorb(record, entry);
        recording_free(&recording);
        json_decref(entry);
        json_decref(measurement);
    }
    progress_end(&progress);
    return going;
}

enum exit_code command_rescore(struct arguments *arguments)
{
    const char *from = arguments->operands[0], *out = arguments->run.out;
    struct folder folder = {0};
    struct error error;
    json_t *earlier =
        arguments_check_estimators(arguments, &error) && folder_available(out, false, &error)
            ? load_finished_run(from, &error)
            : NULL;
    json_t *record = earlier ? blank_copy(earlier, arguments->run.overrides.estimators) : NULL;
    bool ready = record && score_again(record, earlier, from, &error) &&
                 folder_claim(&folder, out, false, &error) &&
                 copy_run(&folder, from, record, &error) &&
                 record_write_settings(record, &folder, "protocol", "protocol.yaml", &error);
    enum exit_code code =
        ready ? conclude(record, &folder, false) : complain(EXIT_BAD_INPUT, &error);
    folder_release(&folder);
    json_decref(record);
    json_decref(earlier);
    return code;
}

static bool load_shards(json_t *shards, const struct arguments *arguments, struct error *error)
{
    json_t *seen = json_object();
    bool sound = true;
    for (size_t i = 0; sound && i < arguments->operand_count; i++) {
        const char *folder = arguments->operands[i], *difference;
        json_t *shard = load_finished_run(folder, error);
        char number[24];
        snprintf(number, sizeof number, "%zu", json_count_at(shard, "shard.index"));
        sound = json_array_append_new(shards, shard) == 0;
        if (sound && !json_at(shard, "shard"))
            sound = FAIL(error, "%s: not a shard; make the parts with --shard K/N", folder);
        else if (sound && (difference = fingerprint_difference(json_array_get(shards, 0), shard)))
            sound = FAIL(error, "%s: its %s is not that of %s; join the shards of one run", folder,
                         difference, arguments->operands[0]);
        else if (sound && json_object_get(seen, number))
            sound = FAIL(error, "%s: shard %s is given twice; name each once", folder, number);
        else if (sound && json_count_at(shard, "shard.count") != arguments->operand_count)
            sound = FAIL(error, "%s: it is one of %zu shards, and %zu are given; name them all",
                         folder, json_count_at(shard, "shard.count"), arguments->operand_count);
        json_object_set(seen, number, json_true());
    }
    json_decref(seen);
    return sound;
}

static void absorb_shard(json_t *record, const json_t *shard)
{
    const char *name;
    size_t index;
    json_t *item;
    json_array_extend(json_at(record, "measurements"), json_at(shard, "measurements"));
    json_put_count(record, "planned",
                   json_count_at(record, "planned") + json_count_at(shard, "planned"));
    if (json_at(shard, "steps")) {
        json_object_set(record, "steps", json_at(shard, "steps"));
        json_object_set(record, "planned_steps", json_at(shard, "planned_steps"));
    }
    json_array_foreach (json_at(shard, "exhibits"), index, item)
        exhibit_keep(record, item);
    json_object_foreach (json_at(shard, "timing.estimators"), name, item)
        readings_add_time(record, name, json_count_at(item, "count"),
                          json_number_at(item, "mean_s"), json_number_at(item, "max_s"));
}

enum exit_code command_merge(struct arguments *arguments)
{
    struct folder folder = {0};
    struct error error;
    json_t *shards = json_array();
    bool ready = load_shards(shards, arguments, &error) &&
                 folder_claim(&folder, arguments->run.out, false, &error) &&
                 folder_copy_in(&folder, arguments->operands[0], "protocol.yaml", &error);
    json_t *record = json_deep_copy(json_array_get(shards, 0));
    for (size_t i = json_array_size(shards);
         ready && i-- > 0;) { // the first shard's rig.yaml is left
        ready = copy_run(&folder, arguments->operands[i], json_array_get(shards, i), &error);
        if (i)
            absorb_shard(record, json_array_get(shards, i));
    }
    json_object_del(record, "shard");
    json_object_set_new(json_at(record, "provenance"), "derived_from",
                        json_printf("%zu shards, joined", json_array_size(shards)));
    enum exit_code code =
        ready ? conclude(record, &folder, false) : complain(EXIT_BAD_INPUT, &error);
    folder_release(&folder);
    json_decref(record);
    json_decref(shards);
    return code;
}
