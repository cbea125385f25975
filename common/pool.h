// Memory that is all freed at once. A record or a document has many small parts and one lifetime,
// so its parts come from a pool, and nothing in it is freed alone.
#ifndef COMMON_POOL_H
#define COMMON_POOL_H

#include "common/attributes.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

struct pool;

struct pool *pool_new(void) __attribute__((returns_nonnull));
// Accepts NULL.
void pool_free(struct pool *pool);

// Zero-filled.
void *pool_alloc(struct pool *pool, size_t count, size_t size) __attribute__((returns_nonnull));
// Makes room for element `count`, zero-filled, in an array that has only ever grown through this
// function. The array may move.
void *pool_grow(struct pool *pool, void *array, size_t count, size_t size)
    __attribute__((returns_nonnull));

// The address of a new element at the end of `items`. It is good until the array next grows.
#define POOL_APPEND(pool, items, count)                                                            \
    ((items) = pool_grow(pool, items, count, sizeof(__typeof__(*(items)))), &(items)[(count)++])

// Text is cut to 4 KiB, and bytes that are not UTF-8 become '?', so any report can hold it.
char *pool_printf(struct pool *pool, const char *format, ...) PRINTF_LIKE(2)
    __attribute__((returns_nonnull));
char *pool_vprintf(struct pool *pool, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0), returns_nonnull));
// NULL stays NULL.
const char *pool_text(struct pool *pool, const char *text);

#endif
