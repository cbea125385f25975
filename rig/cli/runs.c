// Each leaves its input as it is, and writes only under --out.
#include "rig/cli/runs.h"

#include "reports/publish/manifest.h"
#include "rig/run/rescore.h"
#include "rig/run/shards.h"
#include "rig/store/finish.h"
#include "rig/store/finished_run.h"

#include <stdio.h>
#include <stdlib.h>

static enum exit_code verify(const char *folder, struct pool *pool)
{
    struct error error;
    struct verification verification;
    if (!manifest_verify(folder, pool, &verification, &error))
        return complain(EXIT_BAD_INPUT, &error);
    for (size_t i = 0; i < verification.finding_count; i++)
        puts(verification.findings[i].text);

    // The manifest's own hash stands for the whole run, for anyone who keeps it elsewhere.
    char *manifest = path_join(folder, MANIFEST_FILE);
    struct hash hash;
    bool intact = verification.finding_count == 0 && hash_file(manifest, &hash, &error);
    free(manifest);
    if (!intact) {
        printf("%s: NOT as it was recorded.\n", folder);
        return EXIT_FAILED;
    }
    printf("%s: all %zu files match their hashes.\nSHA-256 of " MANIFEST_FILE ": %s\n", folder,
           verification.file_count, hash.hex);
    return EXIT_PASSED;
}

enum exit_code command_verify(struct arguments *arguments)
{
    return verify(arguments->operands[0], arguments->pool);
}

static enum exit_code rescore_into(struct folder *folder, struct record *record,
                                   const struct arguments *arguments)
{
    const char *from = arguments->operands[0];
    struct error error;
    if (!rescore(record, from, &arguments->run.overrides, &error) ||
        !folder_claim(folder, arguments->run.out, false, &error) ||
        !finished_run_copy(folder, from, record, &error) ||
        !folder_write_settings(folder, PROTOCOL_FILE, record->protocol.settings, record, &error))
        return complain(EXIT_BAD_INPUT, &error);
    return record_finish(record, folder);
}

enum exit_code command_rescore(struct arguments *arguments)
{
    struct error error;
    if (!arguments_check_estimators(arguments, &error) ||
        !folder_available(arguments->run.out, false, &error))
        return complain(EXIT_BAD_INPUT, &error);
    struct record *record = finished_run_load(arguments->operands[0], &error);
    if (!record)
        return complain(EXIT_BAD_INPUT, &error);

    struct folder folder = {0};
    enum exit_code code = rescore_into(&folder, record, arguments);
    folder_release(&folder);
    record_free(record);
    return code;
}

static enum exit_code merge_into(struct folder *folder, struct shards *shards,
                                 const struct arguments *arguments)
{
    struct error error;
    if (!shards_load(shards, arguments->operands, arguments->operand_count, &error) ||
        !folder_claim(folder, arguments->run.out, false, &error))
        return complain(EXIT_BAD_INPUT, &error);
    struct record *whole = shards_join(shards, folder, &error);
    if (!whole)
        return complain(EXIT_BAD_INPUT, &error);
    return record_finish(whole, folder);
}

enum exit_code command_merge(struct arguments *arguments)
{
    struct folder folder = {0};
    struct shards shards;
    enum exit_code code = merge_into(&folder, &shards, arguments);
    folder_release(&folder);
    shards_free(&shards);
    return code;
}
