// Growing lists of numbers and of texts, in a pool. Each starts from {0}.
#ifndef COMMON_LISTS_H
#define COMMON_LISTS_H

#include "common/pool.h"

struct numbers {
    double *items;
    size_t count;
};

struct texts {
    const char **items;
    size_t count;
};

struct named_text {
    const char *name, *text;
};

// In the order in which the names were first set.
struct named_texts {
    struct named_text *items;
    size_t count;
};

// A key of the user's own choosing, such as an estimator's parameter.
struct named_value {
    const char *name;
    const char *text; // NULL if the value is a list:
    struct texts list;
};

struct named_values {
    struct named_value *items;
    size_t count;
};

void numbers_add(struct pool *pool, struct numbers *list, double value);
void texts_add(struct pool *pool, struct texts *list, const char *format, ...) PRINTF_LIKE(3);
bool texts_hold(const struct texts *list, const char *text);
// Adds a copy, unless the list holds it already.
void texts_add_once(struct pool *pool, struct texts *list, const char *text);
void named_texts_set(struct pool *pool, struct named_texts *list, const char *name,
                     const char *text);
// NULL if there is none.
const char *named_texts_find(const struct named_texts *list, const char *name);

// Adds it, or replaces the one of that name. Its text is not copied.
void named_values_set(struct pool *pool, struct named_values *list, struct named_value value);
// NULL if there is none.
const struct named_value *named_values_find(const struct named_values *list, const char *name);

#endif
