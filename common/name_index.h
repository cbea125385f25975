// Numbers names from 0, in the order in which they first appear, and finds them in constant time.
#ifndef COMMON_NAME_INDEX_H
#define COMMON_NAME_INDEX_H

#include <stdbool.h>
#include <stddef.h>

struct name_index;

struct name_index *name_index_new(void);
void name_index_free(struct name_index *index);
// The name's number, which is name_index_count() before the call if the name is new.
size_t name_index_add(struct name_index *index, const char *name);
// `number` may be NULL.
bool name_index_find(const struct name_index *index, const char *name, size_t *number);
size_t name_index_count(const struct name_index *index);

#endif
