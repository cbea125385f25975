// The Modbus thread, and the tick's view of it.
#include "daq/modbus/devices.h"

#include "common/clock.h"
#include "common/memory.h"
#include "daq/modbus/bus.h"

#include <pthread.h>
#include <stdatomic.h>

#define ROUND_NS (20 * NS_PER_MS) // between rounds of requests; under the least stale_ms, of 50
#define NAP_NS NS_PER_MS          // between looks at whether to stop
enum {
    SERVED_ROLES = ROLE_RELAY + 1, // the monitor is asked from elsewhere
    SAFE_ATTEMPTS = 2,             // a supply may drop a reply now and then
};

struct devices {
    struct daq daq;
    struct daq *inner;
    struct modbus_settings settings;
    struct bus *bus;
    pthread_t thread;
    bool serving; // the thread has the bus, and nothing else may use it
    unsigned renewed_at_tick;
    // From the tick:
    atomic_bool stopping;
    atomic_uint ticks;
    _Atomic double cuff_mmhg;
    // To the tick:
    _Atomic int64_t heard_ns[SERVED_ROLES];
    _Atomic double current_a, protection;
};

// A device that lacks the point has nothing to turn off.
static bool write_zero(struct bus *bus, enum device_role role, enum point_name point)
{
    if (!bus_has(bus, role, point))
        return true;
    struct error ignored;
    return bus_write(bus, role, point, 0, &ignored);
}

// Tries every device before it tries any again, so that a dead one holds up the others least.
static bool power_down(struct devices *devices)
{
    static const struct {
        enum device_role role;
        enum point_name point;
    } zeroed[] = {
        {.role = ROLE_RELAY, .point = POINT_COIL},
        {.role = ROLE_SUPPLY, .point = POINT_ENABLE},
        {.role = ROLE_REGULATOR, .point = POINT_SET_PRESSURE},
    };
    bool done[COUNT_OF(zeroed)] = {0};
    size_t left = COUNT_OF(zeroed);
    for (int attempt = 0; attempt < SAFE_ATTEMPTS; attempt++) {
        for (size_t i = 0; i < COUNT_OF(zeroed); i++) {
            if (done[i])
                continue;
            done[i] = write_zero(devices->bus, zeroed[i].role, zeroed[i].point);
            if (done[i])
                left--;
        }
    }
    bus_disconnect(devices->bus);
    return left == 0;
}

// Leaves `*value` as it is if the device lacks the point.
static bool read_optional(struct bus *bus, enum device_role role, enum point_name point,
                          double *value, struct error *error)
{
    if (!bus_has(bus, role, point))
        return true;
    return bus_read(bus, role, point, value, error);
}

static bool serve_supply(struct devices *devices, struct error *error)
{
    double current_a;
    if (!bus_read(devices->bus, ROLE_SUPPLY, POINT_CURRENT, &current_a, error))
        return false;
    double protection = 0;
    if (!read_optional(devices->bus, ROLE_SUPPLY, POINT_PROTECTION, &protection, error))
        return false;
    devices->current_a = current_a;
    devices->protection = protection;
    return true;
}

static bool serve_regulator(struct devices *devices, struct error *error)
{
    if (!bus_write(devices->bus, ROLE_REGULATOR, POINT_SET_PRESSURE, devices->cuff_mmhg, error))
        return false;
    double unused_mmhg; // all that counts is that it answers
    return read_optional(devices->bus, ROLE_REGULATOR, POINT_PRESSURE, &unused_mmhg, error);
}

// The relay is a lease, renewed only while the tick is alive.
static bool serve_relay(struct devices *devices, struct error *error)
{
    unsigned ticks = devices->ticks;
    if (ticks == devices->renewed_at_tick)
        return false;
    devices->renewed_at_tick = ticks;
    return bus_write(devices->bus, ROLE_RELAY, POINT_TIMER,
                     devices->settings.devices[ROLE_RELAY].hold_s, error);
}

static bool serve_all(struct devices *devices, struct error *error)
{
    static bool (*const serve[SERVED_ROLES])(struct devices *, struct error *) = {
        [ROLE_SUPPLY] = serve_supply,
        [ROLE_REGULATOR] = serve_regulator,
        [ROLE_RELAY] = serve_relay,
    };
    bool all = true;
    for (size_t role = 0; role < SERVED_ROLES && !devices->stopping; role++) {
        if (!devices->settings.devices[role].present)
            continue;
        if (serve[role](devices, error))
            devices->heard_ns[role] = clock_now_ns();
        else
            all = false;
    }
    return all;
}

static void *serve_until_stopped(void *context)
{
    struct devices *devices = context;
    struct error ignored; // a device that keeps failing goes stale, and the tick trips
    while (!devices->stopping) {
        int64_t next_ns = clock_now_ns() + ROUND_NS;
        serve_all(devices, &ignored);
        while (!devices->stopping && clock_now_ns() < next_ns)
            clock_sleep_until(clock_now_ns() + NAP_NS);
    }
    power_down(devices);
    return NULL;
}

static bool power_up(struct devices *devices, struct error *error)
{
    const struct device_settings *supply = &devices->settings.devices[ROLE_SUPPLY];
    struct bus *bus = devices->bus;
    if (!supply->present)
        return true;
    if (!bus_write(bus, ROLE_SUPPLY, POINT_SET_VOLTS, supply->volts, error))
        return false;
    bool sets_amps = bus_has(bus, ROLE_SUPPLY, POINT_SET_AMPS);
    if (sets_amps && !bus_write(bus, ROLE_SUPPLY, POINT_SET_AMPS, supply->amps, error))
        return false;
    return bus_write(bus, ROLE_SUPPLY, POINT_ENABLE, 1, error);
}

// May leave the power on if it fails.
static bool start_serving(struct devices *devices, const struct daq_acquisition *acquisition,
                          struct error *error)
{
    struct daq *inner = devices->inner;
    if (!power_up(devices, error))
        return false;
    if (!serve_all(devices, error)) // so that the first tick finds nothing stale
        return false;
    if (!inner->backend->start(inner, acquisition, error)) // last, so that no scans queue up
        return false;
    if (pthread_create(&devices->thread, NULL, serve_until_stopped, devices) != 0) {
        inner->backend->stop(inner);
        return FAIL(error, "the Modbus thread cannot start; raise the limit on processes");
    }
    devices->serving = true;
    return true;
}

static bool devices_start(struct daq *daq, const struct daq_acquisition *acquisition,
                          struct error *error)
{
    struct devices *devices = (struct devices *)daq;
    struct daq *inner = devices->inner;
    devices->stopping = false;
    devices->cuff_mmhg = 0;
    devices->ticks++;                      // earns the relay its first lease
    if (!inner->backend->make_safe(inner)) // before the bridge gets power
        return FAIL(error, "the card's outputs cannot be made safe; run 'pulserig doctor'");
    if (!start_serving(devices, acquisition, error)) {
        power_down(devices);
        return false;
    }
    return true;
}

static bool devices_read(struct daq *daq, struct scan *scan, struct trip *trip)
{
    struct devices *devices = (struct devices *)daq;
    if (!devices->inner->backend->read(devices->inner, scan, trip))
        return false;
    int64_t now_ns = clock_now_ns();
    for (size_t role = 0; role < SERVED_ROLES; role++) {
        const struct device_settings *device = &devices->settings.devices[role];
        double age_s = (double)(now_ns - devices->heard_ns[role]) / NS_PER_S;
        if (device->present && age_s > device->stale_s) {
            *trip = (struct trip){.cause = TRIP_MODBUS,
                                  .channel = role_names[role],
                                  .value = age_s,
                                  .limit = device->stale_s};
            return false;
        }
    }
    if (devices->settings.devices[ROLE_SUPPLY].present)
        scan->supply_a = devices->current_a;
    if (devices->protection != 0) {
        *trip = (struct trip){.cause = TRIP_SUPPLY,
                              .channel = role_names[ROLE_SUPPLY],
                              .value = devices->protection,
                              .limit = 0};
        return false;
    }
    return true;
}

static bool devices_write(struct daq *daq, const struct outputs *outputs, struct trip *trip)
{
    struct devices *devices = (struct devices *)daq;
    devices->cuff_mmhg = outputs->cuff_mmhg;
    devices->ticks++;
    return devices->inner->backend->write(devices->inner, outputs, trip);
}

// During an acquisition this only tells the thread, since the tick may not wait for a serial line.
static bool devices_make_safe(struct daq *daq)
{
    struct devices *devices = (struct devices *)daq;
    bool card_safe = false; // with no card, nothing confirms it
    if (devices->inner)
        card_safe = devices->inner->backend->make_safe(devices->inner);
    devices->stopping = true;
    if (devices->serving)
        return card_safe;
    bool powered_down = power_down(devices);
    return card_safe && powered_down;
}

static void devices_stop(struct daq *daq)
{
    struct devices *devices = (struct devices *)daq;
    devices->inner->backend->stop(devices->inner);
    devices->stopping = true;
    if (devices->serving)
        pthread_join(devices->thread, NULL);
    devices->serving = false;
}

static void devices_free(struct daq *daq)
{
    struct devices *devices = (struct devices *)daq;
    if (devices->inner)
        devices->inner->backend->free(devices->inner);
    bus_free(devices->bus);
    free(devices);
}

struct daq *devices_wrap(struct daq *inner, const struct modbus_settings *settings)
{
    static const struct daq_backend backend = {
        .start = devices_start,
        .read = devices_read,
        .write = devices_write,
        .make_safe = devices_make_safe,
        .stop = devices_stop,
        .free = devices_free,
    };
    struct devices *devices = memory_new(1, sizeof *devices);
    if (inner)
        devices->daq = *inner;
    devices->daq.backend = &backend;
    devices->inner = inner;
    devices->settings = *settings;
    devices->bus = bus_new(settings);
    return &devices->daq;
}
