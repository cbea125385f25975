// Reads listed subjects.
#include "protocols/subjects.h"

#include "common/channel.h"
#include "common/file.h"
#include "common/name_index.h"
#include "common/random.h"
#include "common/text.h"
#include "protocols/changes.h"
#include "protocols/person.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

// Safe in a file's name on any system. A mark may not come first, where it would hide the file or
// look like a flag.
static bool is_plain(char letter, bool first)
{
    if ((unsigned char)letter >= 0x80)
        return false;
    return isalnum((unsigned char)letter) || (!first && strchr("-_.", letter));
}

// An id that loses anything gets a piece of its hash, so that different ids keep different stems.
static void make_stem(struct subject *subject)
{
    enum { LONGEST = 48, HASH_LETTERS = 10 };
    size_t length = 0;
    for (const char *letter = subject->id; *letter && length < LONGEST; letter++)
        if (is_plain(*letter, length == 0))
            subject->stem[length++] = *letter;
    subject->stem[length] = '\0';
    if (!text_equal(subject->stem, subject->id))
        snprintf(subject->stem + length, sizeof subject->stem - length, "_%.*s", HASH_LETTERS,
                 hash_bytes(subject->id, strlen(subject->id)).hex);
}

void plan_add_subject(struct plan *plan, const struct subject *subject, const char *id)
{
    struct subject *added = POOL_APPEND(plan->pool, plan->subjects, plan->subject_count);
    *added = *subject;
    text_store(added->id, sizeof added->id, id);
    make_stem(added);
    added->arm.seed = random_derive(plan->seed, id, 0);
    if (added->arm.motion.kind != MOTION_NONE)
        plan->channels |= PIEZO_CHANNELS;
    person_complete(plan, added);
}

static void read_motion(struct motion *motion, struct section section)
{
    static const char *const kinds[] = MOTION_NAMES;
    motion->kind = (enum motion_kind)config_choice(section, "kind", kinds, -1);
    motion->size_mmhg = config_number(section, "size", 10, 0, 40);
    motion->rate_hz =
        config_number(section, "rate_hz", motion->kind == MOTION_TREMOR ? 5 : 2.3, 0.5, 12);
    motion->random = config_flag(section, "random", false);
}

static const char *usual_condition(const struct subject *subject)
{
    static const char *const motions[] = MOTION_NAMES;
    if (subject->arm.motion.kind != MOTION_NONE)
        return motions[subject->arm.motion.kind];
    if (subject->pulse.fibrillation)
        return "fibrillation";
    if (subject->pulse.ectopic_percent > 0)
        return "ectopic";
    return "rest";
}

// A person's are left NaN, to be drawn.
static void read_rhythm(const struct plan *plan, struct pulse *pulse, struct section section)
{
    double none = 0;
    double breaths_per_min = plan->population->breaths_per_min;
    if (plan->people) {
        none = NO_DEFAULT;
        breaths_per_min = NO_DEFAULT;
    }
    pulse->breathing_mmhg = config_number(section, "breathing", none, 0, 40);
    pulse->breaths_per_min = config_number(section, "breaths_per_min", breaths_per_min, 4, 80);
    pulse->variation_percent = config_number(section, "variation_percent", none, 0, 20);
    pulse->ectopic_percent = config_number(section, "ectopic_percent", 0, 0, 50);
    pulse->fibrillation = config_flag(section, "fibrillation", false);
}

void read_conditions(const struct plan *plan, struct subject *subject, struct section section)
{
    if (!subject->waveform.path && !subject->oscillations.path)
        read_rhythm(plan, &subject->pulse, section);
    if (!subject->oscillations.path)
        read_changes(plan, &subject->pulse, section);
    if (config_has(section, "motion"))
        read_motion(&subject->arm.motion, config_section(section, "motion"));
    subject->arm.hold_down_mmhg = config_number(section, "hold_down_offset", 0, -150, 150);
    subject->condition = config_text(section, "condition", usual_condition(subject));
    subject->line = section.line;
}

static void read_source(struct source_file *source, struct section subject, const char *key)
{
    if (!config_has(subject, key))
        return;
    struct section section = config_section(subject, key);
    config_require(section, "file");
    source->path = config_path(section, "file");
    source->channel = config_text(section, "channel", NULL);
    if (text_equal(key, "waveform")) {
        source->start_s = config_number(section, "start_s", 0, 0, 1e7);
        source->duration_s = config_number(section, "duration_s", PLAN_WAVEFORM_S, 0.25, 3600);
    }
    // A rate or a scale of 0 leaves it to the file.
    source->rate_hz = config_added_number(section, "rate_hz", 0, 20, 1e5);
    source->unit = config_text(section, "unit", NULL);
    source->time_unit = config_text(section, "time_unit", NULL);
    source->scale = config_added_number(section, "scale", 0, -1e9, 1e9);
    source->offset = config_number(section, "offset", 0, -1e12, 1e12);
}

static void read_pressures(struct pulse *pulse, struct section section)
{
    config_require(section, "sbp");
    config_require(section, "dbp");
    pulse->sbp = config_number(section, "sbp", NO_DEFAULT, LOWEST_DBP, HIGHEST_SBP);
    pulse->dbp = config_number(section, "dbp", NO_DEFAULT, LOWEST_DBP, HIGHEST_SBP);
    if (pulse->sbp < pulse->dbp + LEAST_PULSE_PRESSURE)
        config_fail(section, "sbp", "%g is not at least %d above dbp, %g; swap or correct them",
                    pulse->sbp, LEAST_PULSE_PRESSURE, pulse->dbp);
}

static void read_beat(const struct plan *plan, struct pulse *pulse, struct section section)
{
    const struct population *population = plan->population;
    pulse->pulse_bpm = config_number(section, "pulse_bpm", population->pulse_bpm, SLOWEST_PULSE_BPM,
                                     FASTEST_PULSE_BPM);
    pulse->shape_index =
        config_number(section, "shape_index",
                      population_spread(population, TRAIT_SHAPE, plan->people).mean, 0.2, 0.55);
    if (plan->people)
        pulse->age =
            config_number(section, "age", population->cohort[TRAIT_AGE].mean, 0, OLDEST_YEARS);
}

static void read_subject(struct plan *plan, struct section section)
{
    struct subject subject = {0};
    char number[32];
    snprintf(number, sizeof number, "subject-%zu", plan->subject_count + 1);
    const char *id = config_text(section, "id", number);
    if (!*id || strlen(id) >= sizeof subject.id)
        config_fail(section, "id", "must be 1 to %zu bytes long; change it", sizeof subject.id - 1);
    read_source(&subject.waveform, section, "waveform");
    read_source(&subject.oscillations, section, "oscillations");
    if (config_has(section, "waveform") &&
        (config_has(section, "sbp") || config_has(section, "dbp") ||
         config_has(section, "oscillations")))
        config_fail(section, "waveform",
                    "a recorded waveform sets the pressures itself; remove it, or sbp, dbp and "
                    "oscillations");
    if (subject.oscillations.path && !plan->virtual_artery)
        config_fail(
            section, "oscillations",
            "only a virtual artery can play these; add 'virtual_artery: {}' to the protocol");
    if (!config_has(section, "waveform"))
        read_pressures(&subject.pulse, section);
    if (!config_has(section, "waveform") && !config_has(section, "oscillations"))
        read_beat(plan, &subject.pulse, section);
    subject.arm.stiffness =
        config_number(section, "stiffness", plan->population->stiffness, 0.4, 3);
    subject.arm.poisson = config_number(section, "poisson", NO_DEFAULT, 0.40, 0.49);
    read_conditions(plan, &subject, section);
    struct bounds limb_cm = read_person(plan, &subject, section);
    subject.limb_cm = (limb_cm.low + limb_cm.high) / 2;
    if (limb_cm.high > limb_cm.low) {
        if (config_has(section, "limb_cm"))
            texts_add(
                plan->pool, &plan->notes,
                "subject '%s' has one limb, of %g cm, and NOT a range; a cohort spreads over one",
                id, subject.limb_cm);
        settings_put_exact(section.used, "limb_cm", subject.limb_cm);
    }
    plan_add_subject(plan, &subject, id);
}

// Case is ignored, because some file systems ignore it.
void check_subjects_distinct(const struct plan *plan, struct section root)
{
    struct name_index *stems = name_index_new();
    for (size_t i = 0; i < plan->subject_count; i++) {
        const struct subject *subject = &plan->subjects[i];
        char folded[sizeof subject->stem];
        for (size_t k = 0; k < sizeof folded; k++)
            folded[k] = (char)tolower((unsigned char)subject->stem[k]);
        // Until the first repeat, a stem's number is its subject's.
        size_t first = name_index_add(stems, folded);
        if (first == i)
            continue;
        struct section place = {.config = root.config, .line = subject->line};
        config_fail(place, "id", "'%s' is already the subject on line %zu; give each its own",
                    subject->id, plan->subjects[first].line);
        break;
    }
    name_index_free(stems);
}

void read_subjects(struct plan *plan, struct section root)
{
    size_t count = config_count(root, "subjects", PLAN_MOST_SUBJECTS);
    for (size_t i = 0; i < count; i++)
        read_subject(plan, config_item(root, "subjects", i));
}
