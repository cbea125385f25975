// The checked YAML reader. Getters take a default and bounds and note each key that they read,
// so that left-over keys are errors and the values in use can be written out again.
// The first error sticks: read everything, then ask config_finish().
#ifndef COMMON_CONFIG_H
#define COMMON_CONFIG_H

#include "common/config_document.h"
#include "common/lists.h"
#include "common/settings.h"

#include <math.h>

#define CONFIG_FORMAT 1
#define NO_DEFAULT NAN

// A mapping in the file. One that the file leaves out is valid, and empty.
struct section {
    struct config *config;
    int node; // libyaml's index; 0 when absent
    size_t line;
    struct settings *used; // the values in use, with defaults filled in
};

struct bounds {
    double low, high;
};

enum config_shape { CONFIG_ABSENT, CONFIG_SCALAR, CONFIG_LIST, CONFIG_MAPPING };

// The top mapping, with its `format` checked.
struct section config_root(struct config *config);
bool config_failed(struct section section);
const char *config_name(struct section section);

enum config_shape config_shape(struct section section, const char *key);
bool config_has(struct section section, const char *key);
void config_require(struct section section, const char *key);
// Fails at the key's line, or at the section's if `key` is NULL.
void config_fail(struct section section, const char *key, const char *format, ...) PRINTF_LIKE(3);

struct section config_section(struct section section, const char *key);
double config_number(struct section section, const char *key, double fallback, double low,
                     double high);
// The same, but the default is not written out. For keys added since format 1 was fixed: a file
// that does not use them then reads exactly as it did, so its runs can still be resumed and merged.
double config_added_number(struct section section, const char *key, double fallback, double low,
                           double high);
unsigned config_whole(struct section section, const char *key, unsigned fallback, unsigned low,
                      unsigned high);
bool config_flag(struct section section, const char *key, bool fallback);
// Lives as long as the section's `used`.
const char *config_text(struct section section, const char *key, const char *fallback);
// An existing file, named relative to this one; returned and recorded as an absolute path.
const char *config_path(struct section section, const char *key);
// An index into the NULL-ended `names`. A negative fallback makes the key required.
int config_choice(struct section section, const char *key, const char *const names[], int fallback);

// As config_added_number() is to config_number(). The fallback is the first name.
int config_added_choice(struct section section, const char *key, const char *const names[]);

// Lists. A single value counts as a list of one.
size_t config_count(struct section section, const char *key, size_t most);
struct section config_item(struct section section, const char *key, size_t index);
// NULL if the item is not plain text.
const char *config_item_text(struct section section, const char *key, size_t index);
// The listed `names` as bits.
unsigned config_choices(struct section section, const char *key, const char *const names[],
                        unsigned fallback);
size_t config_numbers(struct section section, const char *key, double *values, size_t most,
                      double low, double high);
// One number, or [LOW, HIGH]. The fallback is not written out.
struct bounds config_bounds(struct section section, const char *key, struct bounds fallback,
                            double low, double high);
// Accepts any keys whose values are text, numbers or lists of them; all come back as text.
struct named_values config_free_form(struct section section, struct pool *pool);

#endif
