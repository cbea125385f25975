// Checked allocation.
#include "common/memory.h"

#include "common/units.h"

#include <stdbool.h>
#include <stdint.h>

void *memory_new(size_t count, size_t size)
{
    void *block = calloc(larger(count, 1), size); // a request for nothing may give NULL
    if (!block)
        abort();
    return block;
}

void *memory_resize(void *block, size_t count, size_t size)
{
    if (count > SIZE_MAX / size)
        abort();
    void *resized = realloc(block, larger(count, 1) * size);
    if (!resized)
        abort();
    return resized;
}

// The capacity is the next power of two, so it need not be stored.
void *memory_grow(void *block, size_t count, size_t size)
{
    bool is_full = (count & (count - 1)) == 0;
    if (block && !is_full)
        return block;
    return memory_resize(block, 2 * count, size);
}
