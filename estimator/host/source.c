// Hashes a library, the program that a command runs, and each word or parameter that names a file.
#include "estimator/host/source.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static void add_file(struct estimator_source *source, struct pool *pool, const char *folder,
                     const char *name)
{
    char *path = path_from(folder, name);
    struct error ignored; // most words of a command are not files
    struct hash hash;
    if (hash_file(path, &hash, &ignored)) {
        named_texts_set(pool, &source->files, name, hash.hex);
        if (!path_is_the_systems(path))
            texts_add(pool, &source->own_hashes, "%s", hash.hex);
    }
    free(path);
}

static void add_found(struct estimator_source *source, struct pool *pool, const char *path)
{
    struct error ignored;
    struct hash hash;
    if (hash_file(path, &hash, &ignored))
        named_texts_set(pool, &source->found, path, hash.hex);
}

static void add_found_from(struct estimator_source *source, struct pool *pool, const char *folder,
                           const char *name)
{
    char *path = path_from(folder, name);
    add_found(source, pool, path);
    free(path);
}

// As the shell finds it. A word that is one of its own commands may find nothing.
static void add_program(struct estimator_source *source, struct pool *pool, const char *folder,
                        const char *word)
{
    if (strchr(word, '/'))
        return; // that is a file of the command's already
    char *rest = NULL;
    char *places = text_copy(text_or(getenv("PATH"), "/usr/bin:/bin"));
    for (char *place = strtok_r(places, ":", &rest); place; place = strtok_r(NULL, ":", &rest)) {
        char *path = path_from(folder, pool_printf(pool, "%s/%s", place, word));
        bool runs = access(path, X_OK) == 0;
        if (runs)
            add_found(source, pool, path);
        free(path);
        if (runs)
            break;
    }
    free(places);
}

static bool is_among(const char *word, const char *const words[])
{
    return text_find(words, word) >= 0;
}

static void add_command(struct estimator_source *source, struct pool *pool,
                        const struct estimator_spec *spec)
{
    static const char *const before_program[] = {"&&",  "||",   "|",    ";", "exec",
                                                 "env", "time", "nice", NULL};
    const char *folder = text_or(spec->folder, ".");
    // Split as a row of CSV is, where only double quotes keep a word together.
    char *words = text_copy(estimator_command(spec));
    for (char *letter = words; *letter; letter++)
        if (*letter == '\'')
            *letter = '"';

    bool program_is_next = true;
    bool output_is_next = false;
    char *cursor = words;
    for (char *word = cell_next(&cursor, ' '); word; word = cell_next(&cursor, ' ')) {
        if (!*word)
            continue;
        const char *equals = strchr(word, '=');
        if (!output_is_next)
            add_file(source, pool, folder, word);
        if (equals)
            add_found_from(source, pool, folder, equals + 1); // as in --model=weights.bin
        else if (program_is_next)
            add_program(source, pool, folder, word);
        program_is_next = (program_is_next && equals) || is_among(word, before_program);
        output_is_next = text_ends(word, ">");
    }
    free(words);
}

static void add_parameters(struct estimator_source *source, struct pool *pool,
                           const struct estimator_spec *spec)
{
    for (size_t i = 0; i < spec->parameters.count; i++)
        if (spec->parameters.items[i].text)
            add_found_from(source, pool, text_or(spec->folder, "."),
                           spec->parameters.items[i].text);
}

struct estimator_source estimator_source_of(const struct estimator_spec *spec, struct pool *pool)
{
    struct estimator_source source = {.name = pool_text(pool, spec->name),
                                      .use = pool_text(pool, spec->use)};
    if (estimator_is_library(spec))
        add_file(&source, pool, ".", spec->use);
    else if (estimator_command(spec))
        add_command(&source, pool, spec);
    if (estimator_is_outside(spec))
        add_parameters(&source, pool, spec);
    return source;
}

// NULL if each still has its hash. One that has appeared since is no part of what began.
static const char *first_changed(const struct named_texts *then, const struct named_texts *now)
{
    for (size_t i = 0; i < then->count; i++)
        if (!text_equal(then->items[i].text, named_texts_find(now, then->items[i].name)))
            return then->items[i].name;
    return NULL;
}

void estimator_source_recheck(struct estimator_source *source, const struct estimator_spec *spec,
                              struct pool *pool)
{
    struct estimator_source now = estimator_source_of(spec, pool);
    const char *changed = text_or(first_changed(&source->files, &now.files),
                                  first_changed(&source->found, &now.found));
    if (changed && !source->changed)
        source->changed = pool_text(pool, changed);
}
