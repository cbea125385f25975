// A report before it has a form: a list of blocks, which html.c, pdf.c and text.c draw.
// All text in it is plain; each view escapes it.
#ifndef REPORTS_VIEWS_DOCUMENT_H
#define REPORTS_VIEWS_DOCUMENT_H

#include "reports/record/chart.h"
#include "reports/record/score.h"

// A table's columns are given as a string of these.
enum column_kind {
    COLUMN_LEFT = 'l',
    COLUMN_RIGHT = 'r',
    COLUMN_VERDICT = 'v', // in its colour
    COLUMN_KEY = 'k',     // in grey
    COLUMN_MONOSPACED = 'm',
    COLUMN_ASIDE = 'a', // small and grey; the terminal has no room for it
};

enum { MOST_GRID_COLUMNS = 16 };

// A table. Its cells fill the rows from left to right. Its title is the heading before it.
struct grid {
    struct pool *pool;
    const char *kinds;
    size_t column_count;
    bool headed;
    struct texts cells;
};

enum block_kind {
    BLOCK_BANNER,
    BLOCK_SECTION,
    BLOCK_HEADING,
    BLOCK_PARAGRAPH,
    BLOCK_NOTICE, // a paragraph that must not be missed
    BLOCK_GRID,
    BLOCK_CHART,
    BLOCK_SIGNATURES,
    BLOCK_CONTENTS, // lists the sections
};

struct block {
    enum block_kind kind;
    const char *text;
    enum verdict verdict; // of a banner
    bool new_page;        // before a section
    const struct grid *grid;
    const struct chart *chart;
};

struct document {
    struct pool *pool;
    const char *title, *footer;
    bool simulated, draft; // each is stamped on every page
    struct block *blocks;
    size_t block_count;
};

enum { SIGNATURE_COUNT = 3 };
extern const char *const signature_roles[SIGNATURE_COUNT];

struct document *document_new(void);
void document_free(struct document *document);
// Once all is added: takes out any chart of a single point, and gives a long document its contents.
void document_finish(struct document *document);
// What every page is stamped with; or NULL.
const char *document_stamp(const struct document *document);

void document_banner(struct document *document, enum verdict verdict, const char *text);
void document_section(struct document *document, const char *title, bool new_page);
void document_heading(struct document *document, const char *format, ...) PRINTF_LIKE(2);
void document_paragraph(struct document *document, const char *format, ...) PRINTF_LIKE(2);
void document_notice(struct document *document, const char *format, ...) PRINTF_LIKE(2);
void document_signatures(struct document *document);
struct chart *document_chart(struct document *document, const char *title, const char *x_label,
                             const char *y_label, bool wide);
// One that was made elsewhere, and outlives the document.
void document_show_chart(struct document *document, const struct chart *chart);

// `headings` is split at '|', and may be NULL.
struct grid *document_grid(struct document *document, const char *kinds, const char *headings);
void grid_cell(struct grid *grid, const char *format, ...) PRINTF_LIKE(2);
void grid_text(struct grid *grid, const char *text);
// A dash if the value is NaN.
void grid_figure(struct grid *grid, double value, int decimals);
// A row of a table of two columns.
void grid_fact(struct grid *grid, const char *key, const char *format, ...) PRINTF_LIKE(3);
// The same, but left out if the text is NULL or empty.
void grid_known_fact(struct grid *grid, const char *key, const char *text);

bool grid_is_heading(const struct grid *grid, size_t cell);
enum column_kind grid_kind(const struct grid *grid, size_t cell);

#endif
