// Wraps paragraphs and lines up tables, in characters.
#include "reports/views/text.h"

#include "common/units.h"

#include <ctype.h>
#include <string.h>

enum { LINE_WIDTH = 96, WIDEST_COLUMN = 44 };

// In UTF-8, every byte but those of the form 10xxxxxx starts a character.
static size_t width_of(const char *text, size_t length)
{
    size_t width = 0;
    for (size_t i = 0; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            width++;
    return width;
}

// Control characters in a name must not reach the terminal.
static void put_plain(struct buffer *out, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        buffer_add(out, iscntrl((unsigned char)text[i]) ? " " : text + i, 1);
}

// `column` is how much of the first line is taken already.
static void put_wrapped(struct buffer *out, const char *text, size_t column)
{
    while (*text) {
        size_t length = strcspn(text, " ");
        size_t width = width_of(text, length);
        if (column > 0 && column + 1 + width > LINE_WIDTH) {
            buffer_put(out, "\n");
            column = width;
        } else {
            buffer_put(out, column > 0 ? " " : "");
            column += 1 + width;
        }
        put_plain(out, text, length);
        text += length;
        text += strspn(text, " ");
    }
    buffer_put(out, "\n");
}

static size_t cell_width(const struct grid *grid, size_t cell)
{
    return width_of(grid->cells.items[cell], strlen(grid->cells.items[cell]));
}

static void put_cell(struct buffer *out, const struct grid *grid, size_t cell, size_t width)
{
    const char *text = grid->cells.items[cell];
    int padding = (int)less_by(width, cell_width(grid, cell));
    buffer_put(out, "  ");
    if (grid_kind(grid, cell) == COLUMN_RIGHT)
        buffer_printf(out, "%*s", padding, "");
    put_plain(out, text, strlen(text));
    if (grid_kind(grid, cell) != COLUMN_RIGHT)
        buffer_printf(out, "%*s", padding, "");
}

static void end_row(struct buffer *out)
{
    while (out->text[out->length - 1] == ' ')
        out->length--;
    buffer_put(out, "\n");
}

static void put_grid(struct buffer *out, const struct grid *grid)
{
    size_t widths[MOST_GRID_COLUMNS] = {0};
    for (size_t cell = 0; cell < grid->cells.count; cell++) {
        size_t *width = &widths[cell % grid->column_count];
        *width = larger(*width, smaller(cell_width(grid, cell), WIDEST_COLUMN));
    }
    for (size_t cell = 0; cell < grid->cells.count; cell++) {
        size_t column = cell % grid->column_count;
        if (grid_kind(grid, cell) != COLUMN_ASIDE)
            put_cell(out, grid, cell, widths[column]);
        if (column + 1 == grid->column_count)
            end_row(out);
    }
}

static void put_verdict(struct buffer *out, const struct block *banner)
{
    buffer_put(out, "\nVerdict: ");
    for (const char *letter = verdict_names[banner->verdict]; *letter; letter++)
        buffer_printf(out, "%c", toupper((unsigned char)*letter));
    buffer_put(out, ".");
    put_wrapped(out, banner->text, strlen("Verdict: ABORTED."));
}

struct buffer document_text(const struct document *document)
{
    struct buffer out = {0};
    const struct block *banner = NULL;
    put_wrapped(&out, document->title, 0);
    for (size_t i = 0; i < document->block_count; i++) {
        const struct block *block = &document->blocks[i];
        if (block->kind == BLOCK_SECTION || block->kind == BLOCK_CONTENTS)
            break;
        if (block->kind == BLOCK_BANNER) {
            banner = block;
        } else if (block->kind == BLOCK_GRID) {
            put_grid(&out, block->grid);
        } else if (block->text) {
            buffer_put(&out, "\n");
            put_wrapped(&out, block->text, 0);
        }
    }
    if (banner) // last, where the eye lands
        put_verdict(&out, banner);
    return out;
}
