// UTF-8 strings: building, comparing, and decoding what editors and spreadsheets save.
#ifndef COMMON_TEXT_H
#define COMMON_TEXT_H

#include "common/attributes.h"

#include <stdbool.h>
#include <stddef.h>

// A growing string. Start from {0}; `text` is NULL until something is added.
struct buffer {
    char *text;
    size_t length, capacity;
};

void buffer_add(struct buffer *buffer, const char *bytes, size_t length);
void buffer_put(struct buffer *buffer, const char *text);
// Puts `separator` first, unless the buffer is empty.
void buffer_put_item(struct buffer *buffer, const char *separator, const char *item);
void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2);

// These two return strings for the caller to free.
char *text_copy(const char *text) __attribute__((returns_nonnull));
char *text_printf(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

// Copies into a fixed array, cut at a character's end; bytes that are not UTF-8 become '?'.
void text_store(char *to, size_t size, const char *from);
// Cuts white space from both ends in place.
char *text_trim(char *text);
// `text`, or `fallback` if that is NULL.
static inline const char *text_or(const char *text, const char *fallback)
{
    return text ? text : fallback;
}
bool text_equal(const char *a, const char *b);
bool text_starts(const char *text, const char *prefix);
// Ignores case, since it serves file extensions.
bool text_ends(const char *text, const char *suffix);
// Compares letters and digits only, in any case: "Ref. SBP" is like "ref_sbp".
bool text_alike(const char *a, const char *b);
// The index in a NULL-ended list, or -1.
int text_find(const char *const names[], const char *text);
bool text_alike_any(const char *const names[], const char *text);
// Whether one is a plausible misspelling of the other; 0 if not, else more for closer.
int text_closeness(const char *a, const char *b);
// A finite decimal number and nothing else.
bool text_number(const char *text, double *value);

// The length of the UTF-8 character at `text`, or 0 if it is malformed.
size_t text_character_length(const char *text);
// Cuts the next line off `*cursor`; NULL at the end.
char *text_next_line(char **cursor);

#endif
