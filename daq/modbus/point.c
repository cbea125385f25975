// Values to registers and back. By hand, since libmodbus 3.1.6's float helpers do not round-trip
// in any order.
#include "daq/modbus/point.h"

#include <math.h>
#include <string.h>

#define LARGEST_FLOAT 1e30 // well inside what a float holds
enum { WORD_BITS = 16 };

static const struct {
    int words;
    double lowest, highest;
} types[] = {
    [TYPE_U16] = {.words = 1, .lowest = 0, .highest = UINT16_MAX},
    [TYPE_S16] = {.words = 1, .lowest = INT16_MIN, .highest = INT16_MAX},
    [TYPE_U32] = {.words = 2, .lowest = 0, .highest = UINT32_MAX},
    [TYPE_S32] = {.words = 2, .lowest = INT32_MIN, .highest = INT32_MAX},
    [TYPE_FLOAT] = {.words = 2, .lowest = -LARGEST_FLOAT, .highest = LARGEST_FLOAT},
    [TYPE_COIL] = {.words = 1, .lowest = 0, .highest = UINT16_MAX}, // a timed relay takes a count
};

int point_word_count(const struct point *point)
{
    return types[point->type].words;
}

static uint32_t bits_from_number(enum point_type type, double number)
{
    if (type != TYPE_FLOAT)
        return (uint32_t)(int64_t)number; // two's complement, if it is negative
    float real = (float)number;
    uint32_t bits;
    memcpy(&bits, &real, sizeof bits);
    return bits;
}

static double number_from_bits(enum point_type type, uint32_t bits)
{
    if (type == TYPE_S16)
        return (int16_t)bits;
    if (type == TYPE_S32)
        return (int32_t)bits;
    if (type != TYPE_FLOAT)
        return bits;
    float real;
    memcpy(&real, &bits, sizeof real);
    return real;
}

bool point_encode(const struct point *point, double value, uint16_t words[2])
{
    double number = value / point->scale;
    if (point->type != TYPE_FLOAT)
        number = round(number);
    if (isnan(number) || number < types[point->type].lowest || number > types[point->type].highest)
        return false;

    uint32_t bits = bits_from_number(point->type, number);
    uint16_t low = (uint16_t)bits;
    uint16_t high = (uint16_t)(bits >> WORD_BITS);
    if (point_word_count(point) == 1) {
        words[0] = low;
        words[1] = 0;
    } else if (point->low_word_first) {
        words[0] = low;
        words[1] = high;
    } else {
        words[0] = high;
        words[1] = low;
    }
    return true;
}

double point_decode(const struct point *point, const uint16_t words[2])
{
    uint32_t bits;
    if (point_word_count(point) == 1)
        bits = words[0];
    else if (point->low_word_first)
        bits = ((uint32_t)words[1] << WORD_BITS) | words[0];
    else
        bits = ((uint32_t)words[0] << WORD_BITS) | words[1];
    return number_from_bits(point->type, bits) * point->scale;
}
