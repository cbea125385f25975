// Hashes a library, the program that a command runs, and each word or parameter that names a file.
#include "estimator/host/source.h"

#include "common/cells.h"
#include "common/file.h"
#include "common/text.h"
#include "common/units.h"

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

// As the shell would, for a word that begins with ~/, $NAME/ or ${NAME}/. PWD is `folder`.
static const char *expanded(struct pool *pool, const char *folder, const char *word)
{
    size_t head = strcspn(word, "/");
    const char *value = NULL;
    if (word[0] == '~' && head == 1) {
        value = getenv("HOME");
    } else if (word[0] == '$' && head > 1) {
        size_t braces = word[1] == '{' ? 1 : 0;
        const char *name =
            pool_printf(pool, "%.*s", (int)less_by(head, 1 + 2 * braces), word + 1 + braces);
        value = text_equal(name, "PWD") ? folder : getenv(name);
    }
    if (!value)
        return word;
    char *absolute = path_absolute(value);
    const char *path = pool_printf(pool, "%s%s", absolute, word + head);
    free(absolute);
    return path;
}

// A command, while it is read from left to right.
struct walk {
    struct estimator_source *source;
    struct pool *pool;
    const char *folder;
    bool moved;         // by a `cd`, from the protocol's folder
    const char *before; // the last word
};

static void add_word(struct walk *walk, const char *word)
{
    const char *equals = strchr(word, '=');
    const char *name = expanded(walk->pool, walk->folder, equals ? equals + 1 : word);
    if (text_equal(walk->before, "cd")) {
        char *folder = path_from(walk->folder, name);
        walk->folder = pool_text(walk->pool, folder);
        walk->moved = true;
        free(folder);
        return;
    }
    if (text_equal(walk->before, "-m")) // a module of Python's
        name = pool_printf(walk->pool, "%s.py", word);

    if (!walk->moved)
        add_file(walk->source, walk->pool, walk->folder, word);
    if (walk->moved || name != word) // as in --model=weights.bin, or $HOME/model
        add_found_from(walk->source, walk->pool, walk->folder, name);
    // Any word may be a program, as after `timeout 9`.
    add_program(walk->source, walk->pool, walk->folder, word);
}

static void add_command(struct estimator_source *source, struct pool *pool,
                        const struct estimator_spec *spec)
{
    // Split as a row of CSV is, where only double quotes keep a word together.
    char *words = text_copy(estimator_command(spec));
    for (char *letter = words; *letter; letter++) {
        if (*letter == '\'')
            *letter = '"';
        if (*letter == ';')
            *letter = ' ';
    }

    struct walk walk = {
        .source = source, .pool = pool, .folder = text_or(spec->folder, "."), .before = ""};
    char *cursor = words;
    for (char *word = cell_next(&cursor, ' '); word; word = cell_next(&cursor, ' ')) {
        if (!*word)
            continue;
        if (!text_ends(walk.before, ">"))
            add_word(&walk, word);
        walk.before = word;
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

static const char *whole_path(struct pool *pool, const char *folder, const char *name)
{
    char *path = path_from(folder, name);
    char *absolute = path_absolute(path);
    const char *kept = pool_text(pool, absolute);
    free(absolute);
    free(path);
    return kept;
}

void estimator_warn_of_namesake(const struct estimator_source *source,
                                const struct estimator_spec *spec, const char *folder,
                                struct pool *pool, struct texts *warnings)
{
    struct named_texts files = source->files;
    for (size_t i = 0; i < files.count; i++) {
        const char *name = files.items[i].name;
        const char *other = whole_path(pool, folder, name[0] == '/' ? path_name(name) : name);
        struct error ignored;
        struct hash hash;
        if (!hash_file(other, &hash, &ignored) || text_equal(hash.hex, files.items[i].text))
            continue;
        const char *warning = pool_printf(
            pool, "%s runs %s, NOT %s, which differs; to score that one, name it with --estimator",
            spec->name, whole_path(pool, text_or(spec->folder, "."), name), other);
        texts_add_once(pool, warnings, warning);
    }
}
