// Builds small records in memory, and words what scoring makes of them.
#include "tests/reports/builder.h"

#include "common/text.h"
#include "reports/record/file.h"
#include "reports/score/criteria_keys.h"
#include "reports/score/verdict.h"

#include <malloc.h>

struct record *record_try_asking(const char *criteria, struct error *error)
{
    char *text = text_printf("format: 1\ncriteria: {%s}\n", criteria);
    struct config *config = config_parse("protocol.yaml", text, error);
    free(text);
    ck_assert_msg(config, "%s", error->text);
    struct section root = config_root(config);
    criteria_check(config_section(root, "criteria"));

    struct record *record = NULL;
    if (config_finish(config, error)) {
        record = record_new(RECORD_PAIRS, "test");
        ck_assert_msg(record_set_protocol(record, root.used, error), "%s", error->text);
        record_add_estimator(record, (struct estimator_source){.name = DEVICE});
    }
    config_free(config);
    return record;
}

struct record *record_asking(const char *criteria)
{
    struct record *record = NULL;
    ASSERT_OK(record = record_try_asking(criteria, &error));
    return record;
}

struct measurement *add_reading(struct record *record, size_t subject, double reference_sbp,
                                double reference_dbp, double sbp, double dbp)
{
    const char *name = pool_printf(record->pool, "s%zu", subject);
    struct measurement measurement = measurement_new(record->pool, name, 1);
    for (size_t i = 0; i < record->measurement_count; i++)
        if (strcmp(record->measurements[i].subject, name) == 0)
            measurement.repeat++;
    measurement.status = STATUS_OK;
    measurement.reference.mmhg[QUANTITY_SBP] = reference_sbp;
    measurement.reference.mmhg[QUANTITY_DBP] = reference_dbp;

    struct reading reading = reading_empty;
    reading.mmhg[QUANTITY_SBP] = sbp;
    reading.mmhg[QUANTITY_DBP] = dbp;
    measurement_add_estimate(record->pool, &measurement, DEVICE, &reading);
    record_add_measurement(record, &measurement);
    return &record->measurements[record->measurement_count - 1];
}

struct measurement *add_errors(struct record *record, size_t subject, double of_sbp, double of_dbp)
{
    return add_reading(record, subject, 120, 80, 120 + of_sbp, 80 + of_dbp);
}

void add_exact_readings(struct record *record, size_t subjects, size_t count)
{
    for (size_t i = 0; i < count; i++)
        add_errors(record, i % subjects, 0, 0);
}

void lose(struct measurement *measurement)
{
    measurement->status = STATUS_RIG_FAILURE;
    measurement->reason = "poor tracking";
}

void add_step(struct record *record, bool fails)
{
    struct step step = step_new(record->pool, "leak", "Air leak");
    step_check(&step, "Leak", fails ? 7 : 6, AT_MOST, 6, 0);
    step_check(&step, "Time to empty", fails ? 11 : 10, AT_MOST, 10, 0);
    record_add_step(record, &step);
}

enum verdict verdict_of(const struct record *record)
{
    return verdict_judge(record, record->pool).verdict;
}

const struct score *first_score(const struct record *record)
{
    struct judgement judgement = verdict_judge(record, record->pool);
    ck_assert_uint_eq(judgement.score_count, record->estimator_count);
    return &judgement.scores[0];
}

static const char *outcome(struct pool *pool, const struct checks *checks, enum quantity quantity,
                           const char *name)
{
    const struct check *check = find_check(checks, quantity, name);
    if (!check)
        return "not checked";
    return pool_printf(pool, "%s: %s, %s", check->passed ? "met" : "unmet", check->value_text,
                       check->limit_text);
}

const char *criterion(const struct record *record, enum quantity quantity, const char *name)
{
    const struct score *score = first_score(record);
    const char *text = outcome(record->pool, &score->checks, quantity, name);
    if (text_starts(text, "unmet"))
        ck_assert_int_ne(score->verdict, VERDICT_PASS);
    return text;
}

const char *evidence(const struct record *record, const char *name)
{
    struct judgement judgement = verdict_judge(record, record->pool);
    const char *text = outcome(record->pool, &judgement.rig_checks, QUANTITY_NONE, name);
    if (text_starts(text, "unmet"))
        ck_assert(!verdict_is_of_device(judgement.verdict));
    return text;
}

const char *objections(const struct record *record)
{
    struct texts list = verdict_judge(record, record->pool).objections;
    const char *all = "";
    for (size_t i = 0; i < list.count; i++)
        all = pool_printf(record->pool, "%s%s\n", all, list.items[i]);
    return all;
}

const struct check *find_check(const struct checks *checks, enum quantity quantity,
                               const char *name)
{
    for (size_t i = 0; i < checks->count; i++)
        if (checks->items[i].quantity == quantity && text_equal(checks->items[i].name, name))
            return &checks->items[i];
    return NULL;
}

const char *demand(const struct record *record, enum quantity quantity, const char *name)
{
    return outcome(record->pool, &first_score(record)->design.checks, quantity, name);
}

void expect_no_leak(void (*work)(const void *argument), const void *argument)
{
    // The allocator's caches count as in use, and take a while to fill. A leak never levels off.
    enum { ROUNDS = 50, TIMES = 40, SMALLEST_BLOCK = 32 };
    for (size_t round = 0; round < ROUNDS; round++) {
        size_t before = mallinfo2().uordblks;
        for (size_t i = 0; i < TIMES; i++)
            work(argument);
        if (mallinfo2().uordblks < before + TIMES * SMALLEST_BLOCK / 2)
            return;
    }
    ck_abort_msg("the memory in use keeps growing");
}
