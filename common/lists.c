// Adds to lists, and searches them.
#include "common/lists.h"

#include "common/text.h"

void numbers_add(struct pool *pool, struct numbers *list, double value)
{
    *POOL_APPEND(pool, list->items, list->count) = value;
}

void texts_add(struct pool *pool, struct texts *list, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = pool_vprintf(pool, format, arguments);
    va_end(arguments);
    *POOL_APPEND(pool, list->items, list->count) = text;
}

bool texts_hold(const struct texts *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (text_equal(list->items[i], text))
            return true;
    return false;
}

void texts_add_once(struct pool *pool, struct texts *list, const char *text)
{
    if (!texts_hold(list, text))
        texts_add(pool, list, "%s", text);
}

static struct named_text *find(const struct named_texts *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (text_equal(list->items[i].name, name))
            return &list->items[i];
    return NULL;
}

void named_texts_set(struct pool *pool, struct named_texts *list, const char *name,
                     const char *text)
{
    struct named_text *entry = find(list, name);
    if (!entry) {
        entry = POOL_APPEND(pool, list->items, list->count);
        entry->name = pool_text(pool, name);
    }
    entry->text = pool_text(pool, text);
}

const char *named_texts_find(const struct named_texts *list, const char *name)
{
    const struct named_text *entry = find(list, name);
    return entry ? entry->text : NULL;
}

const struct named_value *named_values_find(const struct named_values *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++)
        if (text_equal(list->items[i].name, name))
            return &list->items[i];
    return NULL;
}

void named_values_set(struct pool *pool, struct named_values *list, struct named_value value)
{
    const struct named_value *earlier = named_values_find(list, value.name);
    if (earlier)
        list->items[earlier - list->items] = value;
    else
        *POOL_APPEND(pool, list->items, list->count) = value;
}
