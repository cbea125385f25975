// Hints to the compiler.
#ifndef COMMON_ATTRIBUTES_H
#define COMMON_ATTRIBUTES_H

// Has it check the arguments that follow a format, as it checks those of printf().
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

#endif
