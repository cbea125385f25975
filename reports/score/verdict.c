// First the rig is judged, and only then what was under test.
#include "reports/score/verdict.h"

#include "common/text.h"
#include "reports/score/evidence.h"
#include "reports/score/score.h"

// A pass only if the rig did all that it was asked to. Otherwise nothing passes or fails.
static enum verdict judge_rig(const struct record *record, const struct checks *of_evidence)
{
    const struct trip_facts *trip = record->stop.trip;
    if (trip && text_equal(trip->cause, TRIP_CAUSE_INTERRUPTED))
        return VERDICT_ABORTED;
    if (record_was_stopped(record))
        return VERDICT_ERROR;
    if (!record_is_complete(record))
        return VERDICT_ABORTED;
    if (checks_failed(of_evidence) > 0)
        return VERDICT_ERROR;
    return VERDICT_PASS;
}

static enum verdict judge_checks(enum verdict of_rig, size_t failed_checks)
{
    if (of_rig != VERDICT_PASS)
        return of_rig;
    if (failed_checks > 0)
        return VERDICT_FAIL;
    return VERDICT_PASS;
}

struct judgement verdict_judge(const struct record *record, struct pool *pool)
{
    struct judgement judgement = {0};
    evidence_check(&judgement, record, pool);
    enum verdict of_rig = judge_rig(record, &judgement.rig_checks);
    size_t all_failed = 0;
    for (size_t i = 0; i < record->estimator_count; i++) {
        struct score score = score_of(record, record->estimators[i].name, pool);
        size_t failed = checks_failed(&score.checks);
        score.verdict = judge_checks(of_rig, failed);
        *POOL_APPEND(pool, judgement.scores, judgement.score_count) = score;
        all_failed += failed;
    }
    for (size_t i = 0; i < record->step_count; i++)
        all_failed += checks_failed(&record->steps[i].checks);
    judgement.verdict = judge_checks(of_rig, all_failed);
    return judgement;
}

enum exit_code verdict_exit_code(enum verdict verdict)
{
    if (verdict == VERDICT_PASS)
        return EXIT_PASSED;
    if (verdict == VERDICT_FAIL)
        return EXIT_FAILED;
    return EXIT_RIG_FAULT;
}
