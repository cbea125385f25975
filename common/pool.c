// A pool is a ring of blocks from malloc(), so the sanitizers still see each one's bounds.
#include "common/pool.h"

#include "common/memory.h"
#include "common/text.h"

#include <stdalign.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_TEXT = 4096 };

// Stands before each block's bytes.
struct block {
    alignas(max_align_t) struct block *previous;
    struct block *next;
};

struct pool {
    struct block ring;
};

struct pool *pool_new(void)
{
    struct pool *pool = memory_new(1, sizeof *pool);
    pool->ring.previous = &pool->ring;
    pool->ring.next = &pool->ring;
    return pool;
}

void pool_free(struct pool *pool)
{
    if (!pool)
        return;
    struct block *block = pool->ring.next;
    while (block != &pool->ring) {
        struct block *next = block->next;
        free(block);
        block = next;
    }
    free(pool);
}

static size_t block_size(size_t count, size_t size)
{
    if (count > (SIZE_MAX - sizeof(struct block)) / size)
        abort();
    return sizeof(struct block) + count * size;
}

// Points the block's neighbours at it, and returns its bytes.
static void *link_block(struct block *block)
{
    block->previous->next = block;
    block->next->previous = block;
    return block + 1;
}

void *pool_alloc(struct pool *pool, size_t count, size_t size)
{
    struct block *block = memory_new(1, block_size(count, size));
    block->previous = &pool->ring;
    block->next = pool->ring.next;
    return link_block(block);
}

void *pool_grow(struct pool *pool, void *array, size_t count, size_t size)
{
    if (!array)
        return pool_alloc(pool, 1, size);
    // The capacity is the next power of two, so it need not be stored.
    bool full = count > 0 && (count & (count - 1)) == 0;
    if (full)
        array =
            link_block(memory_resize((struct block *)array - 1, 1, block_size(2 * count, size)));
    memset((char *)array + count * size, 0, size);
    return array;
}

char *pool_vprintf(struct pool *pool, const char *format, va_list arguments)
{
    char text[LONGEST_TEXT];
    vsnprintf(text, sizeof text, format, arguments);
    size_t size = strlen(text) + 1;
    char *copy = pool_alloc(pool, size, 1);
    text_store(copy, size, text);
    return copy;
}

char *pool_printf(struct pool *pool, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = pool_vprintf(pool, format, arguments);
    va_end(arguments);
    return text;
}

const char *pool_text(struct pool *pool, const char *text)
{
    if (!text)
        return NULL;
    return pool_printf(pool, "%s", text);
}
