// The index is one of GLib's hash tables.
#include "common/name_index.h"

#include "common/memory.h"
#include "common/text.h"

#include <glib.h>

struct name_index {
    GHashTable *numbers;
};

struct name_index *name_index_new(void)
{
    struct name_index *index = memory_new(1, sizeof *index);
    index->numbers = g_hash_table_new_full(g_str_hash, g_str_equal, free, NULL);
    return index;
}

void name_index_free(struct name_index *index)
{
    g_hash_table_destroy(index->numbers);
    free(index);
}

size_t name_index_add(struct name_index *index, const char *name)
{
    size_t number;
    if (name_index_find(index, name, &number))
        return number;
    number = name_index_count(index);
    g_hash_table_insert(index->numbers, text_copy(name), GSIZE_TO_POINTER(number));
    return number;
}

bool name_index_find(const struct name_index *index, const char *name, size_t *number)
{
    gpointer value;
    if (!g_hash_table_lookup_extended(index->numbers, name, NULL, &value))
        return false;
    if (number)
        *number = GPOINTER_TO_SIZE(value);
    return true;
}

size_t name_index_count(const struct name_index *index)
{
    return g_hash_table_size(index->numbers);
}
