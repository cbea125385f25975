// Both directions of the codec, over Jansson.
#include "common/codec.h"

#include "common/json.h"
#include "common/text.h"
#include "common/units.h"

#define LARGEST_COUNT 1e15 // every whole number up to this is exact in a double

struct codec_pass {
    bool saving;
    // On loading:
    struct pool *pool;
    const char *name;
    struct error *error;
    bool failed;
};

static json_t *saved_tree(codec_function *code, const void *value)
{
    struct codec_pass pass = {.saving = true};
    json_t *tree = json_object();
    code((struct codec){.pass = &pass, .node = tree}, (void *)value);
    return tree;
}

char *codec_save(codec_function *code, const void *value, bool indented)
{
    json_t *tree = saved_tree(code, value);
    char *text = json_format(tree, indented);
    json_decref(tree);
    return text;
}

struct settings *codec_save_as_settings(codec_function *code, const void *value)
{
    return json_as_settings(saved_tree(code, value));
}

bool codec_load_settings(codec_function *code, void *value, struct pool *pool, const char *name,
                         const struct settings *settings, struct error *error)
{
    struct codec_pass pass = {.pool = pool, .name = name, .error = error};
    code((struct codec){.pass = &pass, .node = json_of_settings(settings)}, value);
    return !pass.failed;
}

bool codec_load(codec_function *code, void *value, struct pool *pool, const char *name,
                const char *text, struct error *error)
{
    json_error_t problem;
    json_t *tree = json_loads(text, JSON_REJECT_DUPLICATES, &problem);
    if (!tree)
        return FAIL(error, "%s:%d: %s; restore the file from a copy", name, problem.line,
                    problem.text);
    bool loaded = codec_load_settings(code, value, pool, name, json_as_settings(tree), error);
    json_decref(tree);
    return loaded;
}

static json_t *member(struct codec codec, const char *key)
{
    return json_object_get(codec.node, key);
}

static void put(struct codec codec, const char *key, json_t *value)
{
    json_object_set_new(codec.node, key, value);
}

void codec_fail(struct codec codec, const char *format, ...)
{
    struct codec_pass *pass = codec.pass;
    if (pass->saving || pass->failed)
        return;
    pass->failed = true;
    va_list arguments;
    va_start(arguments, format);
    error_set(pass->error, "%s: %s", pass->name, pool_vprintf(pass->pool, format, arguments));
    va_end(arguments);
}

// `expected` completes "should be".
static void expect(struct codec codec, const char *key, bool sound, const char *expected)
{
    if (!sound)
        codec_fail(codec, "'%s' under '%s' should be %s; restore the file from a copy", key,
                   text_or(codec.key, "the top level"), expected);
}

bool codec_has(struct codec codec, const char *key, bool wanted)
{
    if (codec.pass->saving)
        return wanted;
    return member(codec, key) != NULL;
}

bool codec_has_text(struct codec codec, const char *key, bool wanted)
{
    if (codec.pass->saving)
        return wanted;
    return json_is_string(member(codec, key));
}

// ---- Single values ----

static double number_of(struct codec codec, const char *key, const json_t *value)
{
    if (!value || json_is_null(value))
        return NAN;
    expect(codec, key, json_is_number(value), "a number");
    return json_number_value(value);
}

static const char *text_of(struct codec codec, const char *key, const json_t *value)
{
    expect(codec, key, json_is_string(value), "text");
    return pool_text(codec.pass->pool, json_text(value));
}

void codec_number(struct codec codec, const char *key, double *value)
{
    if (codec.pass->saving)
        json_put_number(codec.node, key, *value);
    else
        *value = number_of(codec, key, member(codec, key));
}

void codec_whole(struct codec codec, const char *key, double *value)
{
    if (!codec.pass->saving)
        codec_number(codec, key, value);
    else if (isfinite(*value))
        json_put_count(codec.node, key, count_of(*value));
}

void codec_number_or_null(struct codec codec, const char *key, double *value)
{
    if (codec.pass->saving)
        put(codec, key, json_rounded(*value));
    else
        codec_number(codec, key, value);
}

void codec_count(struct codec codec, const char *key, size_t *count)
{
    if (codec.pass->saving) {
        json_put_count(codec.node, key, *count);
        return;
    }
    double value = number_of(codec, key, member(codec, key));
    bool whole = value >= 0 && value <= LARGEST_COUNT && value == floor(value);
    expect(codec, key, whole, "a whole number");
    *count = whole ? count_of(value) : 0;
}

void codec_flag(struct codec codec, const char *key, bool *flag)
{
    if (codec.pass->saving) {
        put(codec, key, json_boolean(*flag));
        return;
    }
    expect(codec, key, json_is_boolean(member(codec, key)), "true or false");
    *flag = json_is_true(member(codec, key));
}

void codec_optional_flag(struct codec codec, const char *key, bool *flag)
{
    if (codec_has(codec, key, *flag))
        codec_flag(codec, key, flag);
}

void codec_text(struct codec codec, const char *key, const char **text)
{
    if (codec.pass->saving)
        json_put_text(codec.node, key, *text);
    else
        *text = text_of(codec, key, member(codec, key));
}

void codec_optional_text(struct codec codec, const char *key, const char **text)
{
    if (codec_has(codec, key, *text != NULL))
        codec_text(codec, key, text);
}

void codec_characters(struct codec codec, const char *key, char *text, size_t size)
{
    if (!codec_has(codec, key, *text != '\0'))
        return;
    const char *coded = text;
    codec_text(codec, key, &coded);
    if (!codec.pass->saving)
        text_store(text, size, coded);
}

unsigned codec_choice(struct codec codec, const char *key, const char *const names[],
                      unsigned choice)
{
    if (codec.pass->saving) {
        json_put_text(codec.node, key, names[choice]);
        return choice;
    }
    const char *text = json_string_value(member(codec, key));
    int found = text ? text_find(names, text) : -1;
    expect(codec, key, found >= 0, "one of the words that this release knows");
    return found >= 0 ? (unsigned)found : 0;
}

void codec_settings(struct codec codec, const char *key, struct settings **settings)
{
    if (!codec_has(codec, key, *settings != NULL))
        return;
    if (codec.pass->saving)
        settings_put(json_as_settings(codec.node), key, *settings);
    else
        *settings = settings_share(json_as_settings(codec_object(codec, key).node));
}

// ---- Objects and lists ----

static struct codec enter(struct codec parent, const char *key, json_t *node)
{
    return (struct codec){.pass = parent.pass, .node = node, .key = key};
}

struct codec codec_object(struct codec codec, const char *key)
{
    if (codec.pass->saving)
        return enter(codec, key, json_put_object(codec.node, key));
    expect(codec, key, json_is_object(member(codec, key)), "an object");
    return enter(codec, key, member(codec, key));
}

struct codec codec_optional_object(struct codec codec, const char *key)
{
    if (codec_has(codec, key, true))
        return codec_object(codec, key);
    return enter(codec, key, NULL);
}

void codec_drop_if_empty(struct codec codec, const char *key)
{
    if (codec.pass->saving && json_object_size(member(codec, key)) == 0)
        json_object_del(codec.node, key);
}

struct codec codec_list(struct codec codec, const char *key)
{
    if (codec.pass->saving)
        return enter(codec, key, json_put_array(codec.node, key));
    expect(codec, key, json_is_array(member(codec, key)), "a list");
    return enter(codec, key, member(codec, key));
}

struct codec codec_item(struct codec list, size_t index)
{
    if (list.pass->saving)
        return enter(list, list.key, json_add_object(list.node));
    json_t *item = json_array_get(list.node, index);
    expect(list, "each item", json_is_object(item), "an object");
    return enter(list, list.key, item);
}

void *codec_fit(struct codec place, void *items, size_t *count, size_t size)
{
    if (place.pass->saving)
        return items;
    size_t members = json_array_size(place.node) + json_object_size(place.node);
    if (place.pass->failed) // the place may not even be of the right type
        members = 0;
    items = NULL;
    for (*count = 0; *count < members; ++*count)
        items = pool_grow(place.pass->pool, items, *count, size);
    return items;
}

const char *codec_next_name(struct codec map, const char *last, const char **name)
{
    if (map.pass->saving)
        return *name;
    void *next = json_object_iter(map.node);
    if (last)
        next = json_object_iter_next(map.node, json_object_iter_at(map.node, last));
    const char *key = json_object_iter_key(next);
    *name = pool_text(map.pass->pool, key);
    return key;
}

void *codec_room(struct codec codec, void *target, size_t size)
{
    if (codec.pass->saving)
        return target;
    return pool_alloc(codec.pass->pool, 1, size);
}

void codec_numbers(struct codec codec, const char *key, struct numbers *list)
{
    if (codec.pass->saving) {
        put(codec, key, json_series(list->items, list->count));
        return;
    }
    struct codec place = codec_list(codec, key);
    list->items = codec_fit(place, list->items, &list->count, sizeof(double));
    for (size_t i = 0; i < list->count; i++)
        list->items[i] = number_of(place, "each item", json_array_get(place.node, i));
}

void codec_texts(struct codec codec, const char *key, struct texts *list)
{
    struct codec place = codec_list(codec, key);
    list->items = codec_fit(place, (void *)list->items, &list->count, sizeof(char *));
    for (size_t i = 0; i < list->count; i++) {
        if (codec.pass->saving)
            json_array_append_new(place.node, json_printf("%s", list->items[i]));
        else
            list->items[i] = text_of(place, "each item", json_array_get(place.node, i));
    }
}

void codec_named_texts(struct codec codec, const char *key, struct named_texts *list)
{
    struct codec place = codec_object(codec, key);
    const char *last = NULL;
    list->items = codec_fit(place, list->items, &list->count, sizeof *list->items);
    for (size_t i = 0; i < list->count; i++) {
        last = codec_next_name(place, last, &list->items[i].name);
        codec_text(place, last, &list->items[i].text);
    }
}
