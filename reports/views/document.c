// Builds documents.
#include "reports/views/document.h"

#include "common/rounding.h"
#include "common/units.h"

#include <math.h>
#include <string.h>

// The formatted text of a function's own variable arguments.
#define FORMAT_INTO(text, pool, format)                                                            \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        (text) = pool_vprintf(pool, format, arguments);                                            \
        va_end(arguments);                                                                         \
    } while (0)

// With fewer, a report is about three pages long.
enum { LEAST_SECTIONS_FOR_CONTENTS = 5 };

const char *const signature_roles[] = {"Performed by", "Reviewed by", "Approved by"};

struct document *document_new(void)
{
    struct pool *pool = pool_new();
    struct document *document = pool_alloc(pool, 1, sizeof *document);
    *document = (struct document){.pool = pool, .title = "", .footer = ""};
    return document;
}

void document_free(struct document *document)
{
    pool_free(document->pool);
}

static void add_block(struct document *document, struct block block)
{
    *POOL_APPEND(document->pool, document->blocks, document->block_count) = block;
}

static bool has_two_points(const struct chart_series *series)
{
    const struct numbers *x = &series->values[ALONG_X];
    const struct numbers *y = &series->values[ALONG_Y];
    size_t drawn = 0;
    for (size_t i = 0; i < smaller(x->count, y->count); i++)
        if (isfinite(x->items[i]) && isfinite(y->items[i]))
            drawn++;
    return drawn > 1;
}

static bool is_worth_drawing(const struct chart *chart)
{
    for (size_t i = 0; i < chart->series_count; i++)
        if (has_two_points(&chart->series[i]))
            return true;
    return false;
}

void document_finish(struct document *document)
{
    const struct block *blocks = document->blocks;
    size_t count = document->block_count;
    size_t sections = 0;
    for (size_t i = 0; i < count; i++)
        if (blocks[i].kind == BLOCK_SECTION)
            sections++;

    bool contents_due = sections >= LEAST_SECTIONS_FOR_CONTENTS;
    document->blocks = NULL; // the old ones stay in the pool
    document->block_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (blocks[i].kind == BLOCK_SECTION && contents_due) {
            add_block(document, (struct block){.kind = BLOCK_CONTENTS, .text = "Contents"});
            contents_due = false;
        }
        if (blocks[i].kind != BLOCK_CHART || is_worth_drawing(blocks[i].chart))
            add_block(document, blocks[i]);
    }
}

const char *document_stamp(const struct document *document)
{
    if (document->simulated && document->draft)
        return "Draft \u00b7 Twin run: simulated";
    if (document->simulated)
        return "Twin run: simulated";
    return document->draft ? "Draft" : NULL;
}

void document_banner(struct document *document, enum verdict verdict, const char *text)
{
    add_block(document, (struct block){.kind = BLOCK_BANNER,
                                       .text = pool_text(document->pool, text),
                                       .verdict = verdict});
}

void document_section(struct document *document, const char *title, bool new_page)
{
    add_block(document, (struct block){.kind = BLOCK_SECTION,
                                       .text = pool_text(document->pool, title),
                                       .new_page = new_page});
}

void document_heading(struct document *document, const char *format, ...)
{
    struct block block = {.kind = BLOCK_HEADING};
    FORMAT_INTO(block.text, document->pool, format);
    add_block(document, block);
}

void document_paragraph(struct document *document, const char *format, ...)
{
    struct block block = {.kind = BLOCK_PARAGRAPH};
    FORMAT_INTO(block.text, document->pool, format);
    add_block(document, block);
}

void document_notice(struct document *document, const char *format, ...)
{
    struct block block = {.kind = BLOCK_NOTICE};
    FORMAT_INTO(block.text, document->pool, format);
    add_block(document, block);
}

void document_signatures(struct document *document)
{
    add_block(document, (struct block){.kind = BLOCK_SIGNATURES});
}

struct chart *document_chart(struct document *document, const char *title, const char *x_label,
                             const char *y_label, bool wide)
{
    struct chart *chart = pool_alloc(document->pool, 1, sizeof *chart);
    *chart = chart_new(document->pool, title, x_label, y_label, wide);
    document_show_chart(document, chart);
    return chart;
}

void document_show_chart(struct document *document, const struct chart *chart)
{
    add_block(document, (struct block){.kind = BLOCK_CHART, .chart = chart});
}

struct grid *document_grid(struct document *document, const char *kinds, const char *headings)
{
    struct grid *grid = pool_alloc(document->pool, 1, sizeof *grid);
    *grid = (struct grid){
        .pool = document->pool,
        .kinds = kinds,
        .column_count = strnlen(kinds, MOST_GRID_COLUMNS),
        .headed = headings != NULL,
    };
    for (size_t column = 0; headings && column < grid->column_count; column++) {
        size_t length = strcspn(headings, "|");
        grid_cell(grid, "%.*s", (int)length, headings);
        headings += length;
        if (*headings == '|')
            headings++;
    }
    add_block(document, (struct block){.kind = BLOCK_GRID, .grid = grid});
    return grid;
}

void grid_cell(struct grid *grid, const char *format, ...)
{
    const char *text;
    FORMAT_INTO(text, grid->pool, format);
    *POOL_APPEND(grid->pool, grid->cells.items, grid->cells.count) = text;
}

void grid_text(struct grid *grid, const char *text)
{
    grid_cell(grid, "%s", text);
}

void grid_figure(struct grid *grid, double value, int decimals)
{
    // From the stored value, so that the report shows what a reader of results.json would work out.
    if (isfinite(value))
        grid_cell(grid, "%.*f", decimals, round_half_away(round_as_stored(value), decimals));
    else
        grid_text(grid, "\u2013");
}

void grid_fact(struct grid *grid, const char *key, const char *format, ...)
{
    const char *text;
    FORMAT_INTO(text, grid->pool, format);
    grid_known_fact(grid, key, text);
}

void grid_known_fact(struct grid *grid, const char *key, const char *text)
{
    if (!text || !*text)
        return;
    grid_text(grid, key);
    grid_text(grid, text);
}

bool grid_is_heading(const struct grid *grid, size_t cell)
{
    return grid->headed && cell < grid->column_count;
}

enum column_kind grid_kind(const struct grid *grid, size_t cell)
{
    return (enum column_kind)grid->kinds[cell % grid->column_count];
}
