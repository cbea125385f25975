// The sample encodings of WFDB signal files.
#include "daq/files/wfdb_formats.h"

#include "common/memory.h"

static const struct wfdb_format formats[] = {
    {.code = 8, .packing = WFDB_DIFFERENCES, .bits = 8, .group_samples = 1, .group_bytes = 1},
    {.code = 16, .packing = WFDB_LOW_BYTE_FIRST, .bits = 16, .group_samples = 1, .group_bytes = 2},
    {.code = 24, .packing = WFDB_LOW_BYTE_FIRST, .bits = 24, .group_samples = 1, .group_bytes = 3},
    {.code = 32, .packing = WFDB_LOW_BYTE_FIRST, .bits = 32, .group_samples = 1, .group_bytes = 4},
    {.code = 61, .packing = WFDB_HIGH_BYTE_FIRST, .bits = 16, .group_samples = 1, .group_bytes = 2},
    {.code = 80, .packing = WFDB_OFFSET_BINARY, .bits = 8, .group_samples = 1, .group_bytes = 1},
    {.code = 160, .packing = WFDB_OFFSET_BINARY, .bits = 16, .group_samples = 1, .group_bytes = 2},
    {.code = 212, .packing = WFDB_PACKED_212, .bits = 12, .group_samples = 2, .group_bytes = 3},
    {.code = 310, .packing = WFDB_PACKED_310, .bits = 10, .group_samples = 3, .group_bytes = 4},
    {.code = 311, .packing = WFDB_PACKED_311, .bits = 10, .group_samples = 3, .group_bytes = 4},
};

const struct wfdb_format *wfdb_format_find(long code)
{
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (formats[i].code == code)
            return &formats[i];
    return NULL;
}

size_t wfdb_format_samples(const struct wfdb_format *format, size_t bytes)
{
    return bytes * format->group_samples / format->group_bytes;
}

// `count` bits of the group, from bit `first` upwards; fewer than 32.
static uint32_t bits_at(uint32_t group, unsigned first, unsigned count)
{
    return (group >> first) & ((1U << count) - 1);
}

static uint32_t sign_bit(const struct wfdb_format *format)
{
    return 1U << (format->bits - 1);
}

// The sample at `place` in its group, in two's complement. Bit 0 of `group` is the lowest of its
// first byte.
static uint32_t unpack(const struct wfdb_format *format, uint32_t group, unsigned place)
{
    switch (format->packing) {
    case WFDB_LOW_BYTE_FIRST:
    case WFDB_DIFFERENCES:
        break;
    case WFDB_HIGH_BYTE_FIRST:
        return (bits_at(group, 0, 8) << 8) | bits_at(group, 8, 8);
    case WFDB_OFFSET_BINARY:
        return group ^ sign_bit(format);
    case WFDB_PACKED_212: // the middle byte holds the top four bits of both
        if (place == 0)
            return bits_at(group, 0, 12);
        return (bits_at(group, 12, 4) << 8) | bits_at(group, 16, 8);
    case WFDB_PACKED_310: // two 16-bit words, each a spare bit, a sample and half of the third
        if (place < 2)
            return bits_at(group, 16 * place + 1, 10);
        return (bits_at(group, 27, 5) << 5) | bits_at(group, 11, 5);
    case WFDB_PACKED_311: // three in a row
        return bits_at(group, 10 * place, 10);
    }
    return group;
}

int32_t wfdb_format_sample(const struct wfdb_format *format, const uint8_t *bytes, size_t size,
                           size_t index)
{
    size_t start = index / format->group_samples * format->group_bytes;
    uint32_t group = 0;
    for (size_t i = 0; i < format->group_bytes && start + i < size; i++)
        group |= (uint32_t)bytes[start + i] << (8 * i);
    uint32_t sample = unpack(format, group, (unsigned)(index % format->group_samples));

    // In two's complement, the top bit counts negatively.
    uint32_t sign = sign_bit(format);
    return (int32_t)((int64_t)(sample & (sign - 1)) - (int64_t)(sample & sign));
}

bool wfdb_format_is_missing(const struct wfdb_format *format, int32_t sample)
{
    return format->packing != WFDB_DIFFERENCES && sample == -(int64_t)sign_bit(format);
}
