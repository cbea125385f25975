// Loads the stored records, whole or with one value changed.
#include "tests/reports/fixtures.h"

#include "common/text.h"
#include "reports/record/file.h"
#include "tests/suites.h"

#include <stdlib.h>

json_t *fixture_json(const char *name)
{
    char *path = text_printf("tests/reports/records/%s.json", name);
    json_error_t problem;
    json_t *json = json_load_file(path, JSON_REJECT_DUPLICATES, &problem);
    ck_assert_msg(json, "%s (run the tests from the top of the project)", problem.text);
    free(path);
    return json;
}

struct record *record_from_json(json_t *json, struct error *error)
{
    char *folder = folder_make_temporary(error);
    ck_assert_msg(folder, "%s", error->text);
    char *path = path_join(folder, "results.json");
    ck_assert_int_eq(json_dump_file(json, path, 0), 0);
    struct record *record = record_load(folder, error);
    folder_remove(folder);
    free(path);
    free(folder);
    json_decref(json);
    return record;
}

struct record *fixture_load(const char *name)
{
    struct record *record = NULL;
    ASSERT_OK(record = record_from_json(fixture_json(name), &error));
    return record;
}

static json_t *child_of(json_t *parent, const char *key)
{
    if (json_is_array(parent))
        return json_array_get(parent, strtoul(key, NULL, 10));
    return json_object_get(parent, key);
}

struct record *fixture_load_changed(const char *path, const char *value, struct error *error)
{
    json_t *json = fixture_json("validation");
    json_t *parent = json;
    char *keys = text_copy(path);
    char *key = keys;
    for (char *dot = strchr(key, '.'); dot; dot = strchr(key, '.')) {
        *dot = '\0';
        parent = child_of(parent, key);
        key = dot + 1;
    }
    int failed;
    if (value)
        failed = json_object_set_new(parent, key, json_loads(value, JSON_DECODE_ANY, NULL));
    else
        failed = json_object_del(parent, key);
    ck_assert_msg(!failed, "%s cannot be changed", path);
    free(keys);
    return record_from_json(json, error);
}
