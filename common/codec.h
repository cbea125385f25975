// Saves structs as JSON and loads them again, with one function for both directions:
//
//     static void code_shard(struct codec codec, struct shard *shard)
//     {
//         codec_count(codec, "index", &shard->index);
//         codec_count(codec, "count", &shard->count);
//     }
//
// So a key is spelt once, and what is saved cannot differ from what is loaded. On loading, a value
// of the wrong type is an error, and so is a missing one unless its function says otherwise.
// The first error sticks.
#ifndef COMMON_CODEC_H
#define COMMON_CODEC_H

#include "common/lists.h"
#include "common/settings.h"

// A place in the JSON: an object or a list.
struct codec {
    struct codec_pass *pass;
    void *node;
    const char *key; // of this place, for errors
};

typedef void codec_function(struct codec codec, void *value);

// The text ends with a newline, and is the caller's to free. `value` is not changed.
char *codec_save(codec_function *code, const void *value, bool indented);
struct settings *codec_save_as_settings(codec_function *code, const void *value);
// What is loaded lives in `pool`. `name` is the file's, for errors.
bool codec_load(codec_function *code, void *value, struct pool *pool, const char *name,
                const char *text, struct error *error);
bool codec_load_settings(codec_function *code, void *value, struct pool *pool, const char *name,
                         const struct settings *settings, struct error *error);

// Fails a load, for a reason that only the caller can see.
void codec_fail(struct codec codec, const char *format, ...) PRINTF_LIKE(2);

// Whether to code `key`: on loading, if the file has it; on saving, if `wanted`.
bool codec_has(struct codec codec, const char *key, bool wanted);
// The same, for a key that holds either text or something else.
bool codec_has_text(struct codec codec, const char *key, bool wanted);

// NaN is saved by leaving the key out, and a missing key loads as NaN.
void codec_number(struct codec codec, const char *key, double *value);
// The same, saved without a fraction.
void codec_whole(struct codec codec, const char *key, double *value);
// NaN is saved as null.
void codec_number_or_null(struct codec codec, const char *key, double *value);
void codec_count(struct codec codec, const char *key, size_t *count);
void codec_flag(struct codec codec, const char *key, bool *flag);
// False stands for a missing key.
void codec_optional_flag(struct codec codec, const char *key, bool *flag);
void codec_text(struct codec codec, const char *key, const char **text);
// NULL stands for a missing key.
void codec_optional_text(struct codec codec, const char *key, const char **text);
// Text in a fixed array, where empty stands for a missing key.
void codec_characters(struct codec codec, const char *key, char *text, size_t size);
// Takes and returns an index into the NULL-ended `names`.
unsigned codec_choice(struct codec codec, const char *key, const char *const names[],
                      unsigned choice);
void codec_numbers(struct codec codec, const char *key, struct numbers *list);
void codec_texts(struct codec codec, const char *key, struct texts *list);
void codec_named_texts(struct codec codec, const char *key, struct named_texts *list);
// NULL stands for a missing key. What is loaded needs a settings_free().
void codec_settings(struct codec codec, const char *key, struct settings **settings);

struct codec codec_object(struct codec codec, const char *key);
// An object that may be missing, and then loads as if it were empty. To leave an empty one out on
// saving, call codec_drop_if_empty() after its members.
struct codec codec_optional_object(struct codec codec, const char *key);
void codec_drop_if_empty(struct codec codec, const char *key);

// Codes an array of structs as a list of objects, each by `code_item(codec, &item)`.
#define CODEC_LIST(owner, key, items, count, code_item)                                            \
    do {                                                                                           \
        struct codec list_ = codec_list(owner, key);                                               \
        (items) = codec_fit(list_, items, &(count), sizeof(__typeof__(*(items))));                 \
        for (size_t i_ = 0; i_ < (count); i_++)                                                    \
            code_item(codec_item(list_, i_), &(items)[i_]);                                        \
    } while (0)

// The same, as an object whose keys are the structs' `name` members.
#define CODEC_MAP(owner, key, items, count, code_item)                                             \
    do {                                                                                           \
        struct codec map_ = codec_object(owner, key);                                              \
        const char *last_ = NULL;                                                                  \
        (items) = codec_fit(map_, items, &(count), sizeof(__typeof__(*(items))));                  \
        for (size_t i_ = 0; i_ < (count); i_++) {                                                  \
            last_ = codec_next_name(map_, last_, &(items)[i_].name);                               \
            code_item(codec_object(map_, last_), &(items)[i_]);                                    \
        }                                                                                          \
    } while (0)

// A pointer to a struct, where NULL stands for a missing key.
#define CODEC_POINTER(owner, key, pointer, code_target)                                            \
    do {                                                                                           \
        if (codec_has(owner, key, (pointer) != NULL)) {                                            \
            (pointer) = codec_room(owner, pointer, sizeof *(pointer));                             \
            code_target(codec_object(owner, key), pointer);                                        \
        }                                                                                          \
    } while (0)

// The parts of those macros.
struct codec codec_list(struct codec codec, const char *key);
struct codec codec_item(struct codec list, size_t index);
// On loading, a new array with an element for each of the place's members. Otherwise `items`.
void *codec_fit(struct codec place, void *items, size_t *count, size_t size);
// On loading, sets `*name` to the key after `last`, or to the first if that is NULL. Returns the
// key.
const char *codec_next_name(struct codec map, const char *last, const char **name);
void *codec_room(struct codec codec, void *target, size_t size);

#endif
