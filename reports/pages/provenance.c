// The last section of every report.
#include "reports/pages/provenance.h"

#include "common/text.h"
#include "reports/record/file.h"

#define MS_PER_S 1000.0

static void add_estimator_time(struct grid *facts, const struct timing_facts *timing,
                               const struct estimator_source *source)
{
    for (size_t i = 0; i < timing->estimator_count; i++) {
        const struct estimator_time *time = &timing->estimators[i];
        if (text_equal(time->name, source->name))
            grid_fact(facts, source->name, "%s; %.1f ms a reading, %.1f ms at most",
                      text_or(source->use, ""), MS_PER_S * time->mean_s,
                      MS_PER_S * time->longest_s);
    }
}

static void add_resumption(struct grid *facts, const struct resumption *resumption)
{
    const char *shard = "";
    if (resumption->shard > 0)
        shard = pool_printf(facts->pool, "shard %zu, ", resumption->shard);
    grid_fact(facts, "Resumed", "%s%s after %s; operator %s", shard, resumption->at,
              resumption->after, text_or(resumption->operator_name, "not named"));
}

static void add_shard(struct grid *facts, const char *key, const struct shard_history *shard)
{
    grid_fact(facts, key, "operator %s; %s to %s", text_or(shard->operator_name, "not named"),
              shard->started, text_or(shard->finished, "?"));
    if (shard->derived_from)
        grid_fact(facts, key, "from %s", shard->derived_from);
}

static void add_commit(struct grid *facts, const char *commit)
{
    if (commit && text_ends(commit, "-dirty"))
        grid_fact(facts, "Commit", "%s (built with uncommitted changes)", commit);
    else
        grid_known_fact(facts, "Commit", text_or(commit, "not on record"));
}

// Only where it is not the run's own.
static void add_other_commit(struct grid *facts, const char *key, const char *commit,
                             const struct provenance *provenance)
{
    if (commit && !text_equal(commit, provenance->commit))
        grid_fact(facts, key, "under commit %s", commit);
}

static void add_parts(struct grid *facts, const struct provenance *provenance)
{
    for (size_t i = 0; i < provenance->resumption_count; i++) {
        add_resumption(facts, &provenance->resumptions[i]);
        add_other_commit(facts, "Resumed", provenance->resumptions[i].commit, provenance);
    }
    for (size_t i = 0; i < provenance->shard_count; i++) {
        const struct shard_history *shard = &provenance->shards[i];
        const char *key = pool_printf(facts->pool, "Shard %zu", shard->index);
        add_shard(facts, key, shard);
        add_other_commit(facts, key, shard->commit, provenance);
    }
}

static void add_history(struct document *document, const struct record *record)
{
    const struct provenance *provenance = &record->provenance;
    document_heading(document, "Who, with what, and when");
    struct grid *facts = document_grid(document, "kl", NULL);
    grid_known_fact(facts, "Operator", text_or(record->protocol.operator_name, "not named"));
    grid_fact(facts, "Software", "pulserig %s", provenance->version);
    add_commit(facts, provenance->commit);
    const struct texts *instruments = &record->protocol.report.instruments;
    for (size_t i = 0; i < instruments->count; i++)
        grid_known_fact(facts, "Instrument", instruments->items[i]);
    grid_known_fact(facts, "Started", provenance->started);
    add_parts(facts, provenance);
    grid_known_fact(facts, "Finished", provenance->finished);
    grid_known_fact(facts, "Derived from", provenance->derived_from);
    if (record->bench)
        grid_fact(facts, "Seed", "%.0f", record->protocol.seed);
    for (size_t i = 0; i < record->estimator_count; i++)
        add_estimator_time(facts, &record->timing, &record->estimators[i]);
}

static void add_estimator_files(struct grid *grid, const char *estimator,
                                const struct named_texts *files)
{
    for (size_t i = 0; i < files->count; i++)
        grid_known_fact(
            grid, pool_printf(grid->pool, "%s: %s", estimator, path_name(files->items[i].name)),
            files->items[i].text);
}

static void add_hashes(struct document *document, const struct record *record, const char *sha256)
{
    const struct named_texts *hashes = &record->provenance.hashes;
    document_heading(document, "SHA-256");
    struct grid *grid = document_grid(document, "km", NULL);
    grid_known_fact(grid, RECORD_FILE, sha256);
    for (size_t i = 0; i < hashes->count; i++)
        grid_known_fact(grid, hashes->items[i].name, hashes->items[i].text);
    for (size_t i = 0; i < record->estimator_count; i++) {
        const struct estimator_source *source = &record->estimators[i];
        add_estimator_files(grid, source->name, &source->files);
        add_estimator_files(grid, source->name, &source->found);
    }
    document_paragraph(
        document, "SHA256SUMS lists every file of this run, and 'pulserig verify' checks them.");
}

void add_provenance(struct document *document, const struct record *record, const char *sha256)
{
    document_section(document, "Provenance", false);
    add_history(document, record);
    add_hashes(document, record, sha256);
    document_heading(document, "Approval");
    if (sha256) // the lines to sign may stand alone on a page
        document_paragraph(
            document, "Of the verdict \u201c%s\u201d, in the record whose SHA-256 begins %.16s.",
            verdict_names[record->judgement.verdict], sha256);
    document_signatures(document);
}
