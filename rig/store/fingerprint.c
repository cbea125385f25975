// What must be the same for one run to continue another, or for shards to be joined.

#include "common/memory.h"
#include "common/text.h"
#include "rig/run/run.h"

// Paths differ between machines, and what they name is hashed by its content. Taking out an
// injected fault is mending the bench, not changing it.
static void strip(json_t *tree)
{
    static const char *const incidental[] = {
        "file",     "files",    "folder", "phantom", "calibration_file",
        "operator", "baseline", "faults", NULL};
    const char *key;
    void *next;
    json_t *child;
    json_object_foreach_safe (tree, next, key, child) {
        if (text_find(incidental, key) >= 0 ||
            (text_equal(key, "use") && json_text(child)[0] == '/'))
            json_object_del(tree, key);
        else if (!text_equal(key, "parameters"))
            strip(child);
    }
    for (size_t i = 0; i < json_array_size(tree); i++)
        strip(json_array_get(tree, i));
}

static bool same_at(const json_t *record, const json_t *other, const char *path)
{
    char *texts[2];
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        json_t *copy = json_deep_copy(json_at(i ? other : record, path));
        strip(copy);
        texts[i] =
            copy ? json_dumps(copy, JSON_SORT_KEYS | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))
                 : text_copy("");
        json_decref(copy);
    }
    bool same = text_equal(texts[0], texts[1]);
    free(texts[0]);
    free(texts[1]);
    return same;
}

const char *fingerprint_difference(const json_t *record, const json_t *other)
{
    static const char *const parts[][2] = {
        {"protocol.seed", "seed"},
        {"protocol.estimators", "list of estimators"},
        {"protocol", "protocol"},
        {"rig", "rig"},
        {"provenance.estimators", "file of an estimator"},
        {"provenance.sha256.stored phantom", "stored phantom"},
        {"provenance.sha256.waveforms", "recorded waveform"},
        {"provenance.version", "release of pulserig"},
    };
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (!same_at(record, other, parts[i][0]))
            return parts[i][1];
    return NULL;
}
