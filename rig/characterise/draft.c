// Fills in the phantom file, and writes it.
#include "rig/characterise/draft.h"

#include "common/memory.h"

#include <math.h>

void draft_start(struct characterisation *job)
{
    const struct record *record = job->record;
    job->draft = settings_new();
    settings_put_count(job->draft, "format", CONFIG_FORMAT);
    settings_put_text(job->draft, "name", record->name);
    settings_put_text(job->draft, "date", record->provenance.started);
    settings_put_text(job->draft, "bench", record->bench->description);
}

void draft_set(struct characterisation *job, const char *part, const char *key, double value)
{
    settings_put_number(settings_section(job->draft, part), key, value);
}

void draft_assume(struct characterisation *job, const char *part, const char *key, double value)
{
    draft_set(job, part, key, value);
    struct pool *pool = job->record->pool;
    const char *name = pool_printf(pool, "%s.%s", part, key);
    if (texts_hold(&job->assumed, name))
        return;
    texts_add(pool, &job->assumed, "%s", name);
    settings_append_text(job->draft, "assumed", name);
}

void draft_note_measured(struct characterisation *job)
{
    for (size_t i = 0; i < job->step->value_count; i++) {
        const struct step_value *found = &job->step->values[i];
        if (found->key[0] == '\0' || isnan(found->value) || isnan(found->uncertainty))
            continue;
        const double both[] = {found->value, found->uncertainty};
        const char *section = found->assumed ? "from_assumed" : "measured";
        settings_put_numbers(settings_section(job->draft, section), found->key, both,
                             COUNT_OF(both));
    }
}

bool draft_adopt_models(struct characterisation *job, struct error *error)
{
    struct settings *models = settings_new();
    settings_put_count(models, "format", CONFIG_FORMAT);
    settings_put_same(models, job->draft, "model");
    bool sound = phantom_from_settings(&job->models, models, error);
    settings_free(models);
    return sound;
}

bool draft_write(struct characterisation *job, struct error *error)
{
    // It is read back first, so that no file is written that would not load.
    struct phantom written = {0};
    bool saved = phantom_from_settings(&written, job->draft, error);
    if (saved)
        saved = folder_write_noted(&job->folder, PHANTOM_FILE, written.text, job->record, error);
    phantom_free(&written);
    return saved;
}
