// One value in a device's register map, and how it is held in registers.
#ifndef DAQ_MODBUS_POINT_H
#define DAQ_MODBUS_POINT_H

#include <stdbool.h>
#include <stdint.h>

enum point_type { TYPE_U16, TYPE_S16, TYPE_U32, TYPE_S32, TYPE_FLOAT, TYPE_COIL };

// The protocol's function codes.
enum point_function {
    FUNCTION_READ_COILS = 1,
    FUNCTION_READ_DISCRETE_INPUTS = 2,
    FUNCTION_READ_HOLDING_REGISTERS = 3,
    FUNCTION_READ_INPUT_REGISTERS = 4,
    FUNCTION_WRITE_COIL = 5,
    FUNCTION_WRITE_REGISTER = 6,
    FUNCTION_WRITE_REGISTERS = 16,
};

struct point {
    const char *name; // NULL if the device has none
    int address;      // zero-based
    enum point_type type;
    bool low_word_first;
    double scale; // value = register * scale
    enum point_function function;
    bool read_back;
};

// 1 or 2.
int point_word_count(const struct point *point);
// Between a value and its registers. Encoding fails if the value does not fit.
bool point_encode(const struct point *point, double value, uint16_t words[2]);
double point_decode(const struct point *point, const uint16_t words[2]);

#endif
