// The sizes here are plausible values. Those of a person's slow waves and sway, and of the
// differences between arteries, were chosen to give the cuff's pulses the features of real ones.
#include "protocols/person.h"

#include "common/random.h"
#include "common/units.h"

// A cuff's length and width go as the limb's circumference. So does the length of artery under it,
// whose area grows a little less than the limb's.
#define RIG_LIMB_CM 32.0
#define CUFF_POWER 2.0
#define ARTERY_POWER 2.5

static const char *const limb_names[] = {"upper-arm", "wrist", "thigh", NULL};
static const struct {
    double circumference; // over the upper arm's
    double artery;        // over an upper arm's of that circumference
} limbs[] = {
    [LIMB_UPPER_ARM] = {.circumference = 1, .artery = 1},
    [LIMB_WRIST] = {.circumference = 0.53, .artery = 0.6}, // two small ones, between bones
    [LIMB_THIGH] = {.circumference = 1.7, .artery = 0.7},  // deep in muscle
};

// The median person. Pressures are shares of the subject's own, so that they suit a neonate too.
#define BREATHING_SHARE 0.08  // of the pulse pressure
#define MAYER_SHARE 0.014     // of SBP
#define DRIFT_SHARE 0.035     // of SBP
#define MOST_DRIFT_SHARE 0.12 // of the pulse pressure
#define VARIATION_PERCENT 2.3
#define SWAY_MMHG 0.06
// A person's artery against the rig's own: it collapses more abruptly, and moves the cuff less.
#define COLLAPSE_RATIO 0.62
#define ARTERY_RATIO 0.68

// A wide pulse is the mark of stiff arteries, so the widths go as a power of the pulse pressure.
#define USUAL_PULSE_MMHG 48.0
#define LEAST_PULSE_MMHG 36.0 // a narrower one is the heart's doing
#define STIFFENING_POWER 0.8

// How people differ: the SDs of logarithms.
#define HABIT_SD 0.3 // of breathing, Mayer waves, variation and sway
#define BREATH_RATE_SD 0.15
#define WIDTH_SD 0.12         // beside the spread of `stiffness`
#define TRANSMISSION_SD 0.008 // beside that of `poisson`
#define ARTERY_SD 0.22
#define WRAP_SD 0.2
#define MOST_SDS 2.0

static bool is_synthetic(const struct subject *subject)
{
    return !subject->waveform.path && !subject->oscillations.path;
}

static void refuse_without_people(struct section section)
{
    static const char *const keys[] = {"age", "mayer", "drift", "sway", NULL};
    for (const char *const *key = keys; *key; key++)
        if (config_has(section, *key))
            config_fail(section, *key, "only a person has this; add 'physiology: people'");
}

struct bounds person_limb_cm(const struct plan *plan, enum limb_site limb)
{
    struct bounds arm_cm = plan->population->upper_arm_cm;
    return (struct bounds){.low = arm_cm.low * limbs[limb].circumference,
                           .high = arm_cm.high * limbs[limb].circumference};
}

static struct bounds read_limb(const struct plan *plan, struct subject *subject,
                               struct section section)
{
    subject->limb = (enum limb_site)config_added_choice(section, "limb", limb_names);
    struct bounds usual = {NAN, NAN};
    if (plan->people || config_has(section, "limb") || !population_is_adult(plan->population))
        usual = person_limb_cm(plan, subject->limb);
    return config_bounds(section, "limb_cm", usual, 3, 80);
}

struct bounds read_person(const struct plan *plan, struct subject *subject, struct section section)
{
    if (subject->oscillations.path) // it is played as it was recorded
        return (struct bounds){NAN, NAN};
    subject->pulse_volume = config_added_number(section, "pulse_volume", NAN, 0.02, 3);
    if (!plan->people) {
        refuse_without_people(section);
        return read_limb(plan, subject, section);
    }
    subject->arm.lifelike = true;
    subject->arm.sway_mmhg = config_added_number(section, "sway", NAN, 0, 2);
    if (is_synthetic(subject)) {
        subject->pulse.lifelike = true;
        subject->pulse.mayer_mmhg = config_added_number(section, "mayer", NAN, 0, 10);
        subject->pulse.drift_mmhg = config_added_number(section, "drift", NAN, 0, 20);
    }
    return read_limb(plan, subject, section);
}

// The logarithm of a ratio to the median person.
static double draw(gsl_rng *random, double sd)
{
    return sd * clamp(random_normal(random), -MOST_SDS, MOST_SDS);
}

// It draws either way, so that stating one thing changes nothing else.
static void draw_unless_stated(double *value, double median, double sd, gsl_rng *random)
{
    double drawn = median * exp(draw(random, sd));
    if (isnan(*value))
        *value = drawn;
}

static void draw_habits(struct pulse *pulse, const struct population *population, gsl_rng *random)
{
    double pulse_pressure = pulse->sbp - pulse->dbp;
    draw_unless_stated(&pulse->breathing_mmhg, BREATHING_SHARE * pulse_pressure, HABIT_SD, random);
    draw_unless_stated(&pulse->breaths_per_min, population->breaths_per_min, BREATH_RATE_SD,
                       random);
    draw_unless_stated(&pulse->variation_percent, VARIATION_PERCENT, HABIT_SD, random);
    draw_unless_stated(&pulse->mayer_mmhg, MAYER_SHARE * pulse->sbp, HABIT_SD, random);
    if (isnan(pulse->drift_mmhg))
        pulse->drift_mmhg = fmin(DRIFT_SHARE * pulse->sbp, MOST_DRIFT_SHARE * pulse_pressure);
}

static void add_median_person(struct physique *physique)
{
    physique->artery += log(ARTERY_RATIO);
    physique->collapse += log(COLLAPSE_RATIO);
}

static void draw_arm(struct arm *arm, bool volume_stated, gsl_rng *random)
{
    struct physique *physique = &arm->physique;
    // Small limbs move little, and a weak pulse is not made harder still.
    double sway_mmhg = SWAY_MMHG * fmin(exp(physique->artery - physique->cuff), 1);
    draw_unless_stated(&arm->sway_mmhg, sway_mmhg, HABIT_SD, random);
    add_median_person(physique);
    physique->wrap += draw(random, WRAP_SD);
    physique->collapse += draw(random, WIDTH_SD);
    physique->distension += draw(random, WIDTH_SD);
    physique->transmission += draw(random, TRANSMISSION_SD);
    double artery = draw(random, ARTERY_SD);
    if (!volume_stated)
        physique->artery += artery;
}

static void stiffen(struct physique *physique, double pulse_pressure)
{
    double wider =
        STIFFENING_POWER * log(fmax(pulse_pressure, LEAST_PULSE_MMHG) / USUAL_PULSE_MMHG);
    physique->collapse += wider;
    physique->distension += wider;
}

static struct physique physique_of(enum limb_site limb, double limb_cm)
{
    double size = log(limb_cm / RIG_LIMB_CM);
    return (struct physique){.cuff = CUFF_POWER * size,
                             .artery = ARTERY_POWER * size + log(limbs[limb].artery)};
}

enum limb_site person_usual_limb(const struct plan *plan)
{
    if (plan->subject_count == 0)
        return LIMB_UPPER_ARM;
    for (size_t i = 1; i < plan->subject_count; i++)
        if (plan->subjects[i].limb != plan->subjects[0].limb)
            return LIMB_UPPER_ARM;
    return plan->subjects[0].limb;
}

struct arm person_usual_arm(const struct plan *plan)
{
    struct arm arm = {.stiffness = 1, .poisson = NAN};
    if (plan->virtual_artery) // the twin's tube and cuff then stay as they are
        return arm;
    enum limb_site limb = person_usual_limb(plan);
    struct bounds limb_cm = person_limb_cm(plan, limb);
    arm.stiffness = plan->population->stiffness;
    arm.physique = physique_of(limb, (limb_cm.low + limb_cm.high) / 2);
    arm.lifelike = plan->people;
    if (plan->people)
        add_median_person(&arm.physique);
    return arm;
}

void person_complete(const struct plan *plan, struct subject *subject)
{
    if (subject->oscillations.path)
        return;
    struct physique *physique = &subject->arm.physique;
    if (!isnan(subject->limb_cm))
        *physique = physique_of(subject->limb, subject->limb_cm);
    bool volume_stated = !isnan(subject->pulse_volume);
    if (volume_stated)
        physique->artery += log(subject->pulse_volume);
    if (!plan->people)
        return;

    gsl_rng *random = random_new(subject->arm.seed, "person");
    draw_arm(&subject->arm, volume_stated, random);
    if (subject->pulse.lifelike) {
        draw_habits(&subject->pulse, plan->population, random);
        stiffen(physique, subject->pulse.sbp - subject->pulse.dbp);
    }
    gsl_rng_free(random);
}
