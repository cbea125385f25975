// Settings on their way to a file: a tree of keys and values, as YAML holds them.
//
// The program does not read values out of it. They are read into structs by common/config.h, which
// checks every key, and which builds such a tree of the values in use as it goes.
#ifndef COMMON_SETTINGS_H
#define COMMON_SETTINGS_H

#include "common/file.h"

struct settings;

// Each of these three needs a settings_free(). All four accept NULL.
struct settings *settings_new(void);
struct settings *settings_share(struct settings *settings);
struct settings *settings_copy(const struct settings *settings);
void settings_free(struct settings *settings);

// The mapping under `key`, which is made if need be. It lives as long as its parent.
struct settings *settings_section(struct settings *parent, const char *key);
// Shares `child`.
void settings_put(struct settings *parent, const char *key, struct settings *child);
// Shares what `from` has under `key`, if anything.
void settings_put_same(struct settings *to, const struct settings *from, const char *key);
// Rounded as it is stored, and left out if it is not finite.
void settings_put_number(struct settings *parent, const char *key, double value);
// Not rounded; a whole number is written without a fraction.
void settings_put_exact(struct settings *parent, const char *key, double value);
void settings_put_flag(struct settings *parent, const char *key, bool flag);
void settings_put_count(struct settings *parent, const char *key, size_t count);
void settings_put_numbers(struct settings *parent, const char *key, const double *values,
                          size_t count);
// Returns the tree's own copy.
const char *settings_put_text(struct settings *parent, const char *key, const char *text);

void settings_remove(struct settings *parent, const char *key);

// An empty list, in place of whatever was under `key`.
void settings_put_list(struct settings *parent, const char *key);
// These append to the list under `key`, which is made if need be. The first two return the item.
struct settings *settings_append_section(struct settings *parent, const char *key);
const char *settings_append_text(struct settings *parent, const char *key, const char *text);
void settings_append_exact(struct settings *parent, const char *key, double value);

// The YAML text, which common/config.h takes back. The caller frees it.
char *settings_format(const struct settings *settings);
// A hash of the values, whatever their order, without those at the NULL-ended `exempt` paths. A
// path such as "subjects.waveform.file" passes through every item of a list.
struct hash settings_digest(const struct settings *settings, const char *const exempt[]);

#endif
