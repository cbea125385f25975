// Writes the reports.
#include "reports/publish/publish.h"

#include "reports/pages/report.h"
#include "reports/publish/csv.h"
#include "reports/publish/junit.h"
#include "reports/publish/manifest.h"
#include "reports/record/file.h"
#include "reports/views/html.h"
#include "reports/views/pdf.h"
#include "reports/views/text.h"

#include <stdlib.h>

#define CSV_FILE "measurements.csv"
#define JUNIT_FILE "junit.xml"
#define HTML_FILE "report.html"
#define PDF_FILE "report.pdf"

const char *const published_files[] = {HTML_FILE, PDF_FILE, JUNIT_FILE, CSV_FILE, NULL};

// Takes over `bytes`.
static bool save(const char *folder, const char *name, struct buffer bytes, struct error *error)
{
    char *path = path_join(folder, name);
    bool saved = file_write(path, bytes.text, bytes.length, error);
    free(path);
    free(bytes.text);
    return saved;
}

static bool hash_record(const char *folder, struct hash *hash, struct error *error)
{
    char *path = path_join(folder, RECORD_FILE);
    bool hashed = hash_file(path, hash, error);
    free(path);
    return hashed;
}

bool publish(const struct record *record, const char *folder, struct error *error)
{
    if (record_has_readings(record) && !save(folder, CSV_FILE, record_csv(record), error))
        return false;
    if (!save(folder, JUNIT_FILE, record_junit(record), error))
        return false;
    struct hash hash;
    if (!hash_record(folder, &hash, error))
        return false;
    struct document *document = report_document(record, hash.hex);
    bool saved = save(folder, HTML_FILE, document_html(document), error) &&
                 save(folder, PDF_FILE, document_pdf(document), error);
    document_free(document);
    return saved && manifest_write(record, folder, error);
}

char *publish_summary(const struct record *record)
{
    struct document *document = report_document(record, NULL);
    struct buffer text = document_text(document);
    document_free(document);
    return text.text;
}
