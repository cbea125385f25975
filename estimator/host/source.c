// Hashes a library, or every word of a command that names a file.
#include "estimator/host/source.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/text.h"

#include <stdlib.h>

// The system's interpreter may differ between machines. Every other file must not change.
static bool is_the_systems(const char *path)
{
    return text_starts(path, "/usr/bin/") || text_starts(path, "/bin/");
}

static void add_file(struct estimator_source *source, struct pool *pool, const char *folder,
                     const char *name)
{
    char *path = path_from(folder, name);
    struct error ignored; // most words of a command are not files
    struct hash hash;
    if (hash_file(path, &hash, &ignored)) {
        named_texts_set(pool, &source->files, name, hash.hex);
        if (!is_the_systems(path))
            texts_add(pool, &source->own_hashes, "%s", hash.hex);
    }
    free(path);
}

static void add_command(struct estimator_source *source, struct pool *pool,
                        const struct estimator_spec *spec)
{
    // Split as a row of CSV is, where only double quotes keep a word together.
    char *words = text_copy(estimator_command(spec));
    for (char *letter = words; *letter; letter++)
        if (*letter == '\'')
            *letter = '"';
    char *cursor = words;
    for (char *word = cell_next(&cursor, ' '); word; word = cell_next(&cursor, ' '))
        add_file(source, pool, text_or(spec->folder, "."), word);
    free(words);
}

struct estimator_source estimator_source_of(const struct estimator_spec *spec, struct pool *pool)
{
    struct estimator_source source = {.name = pool_text(pool, spec->name),
                                      .use = pool_text(pool, spec->use)};
    if (estimator_is_library(spec))
        add_file(&source, pool, ".", spec->use);
    else if (estimator_command(spec))
        add_command(&source, pool, spec);
    return source;
}
