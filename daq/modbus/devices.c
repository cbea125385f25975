// The Modbus thread, and the tick's view of it.
#include "daq/modbus/devices.h"

#include "common/clock.h"
#include "common/memory.h"
#include "daq/modbus/bus.h"

#include <pthread.h>
#include <stdatomic.h>

#define ROUND_NS (20 * NS_PER_MS)
#define NAP_NS NS_PER_MS
enum { SERVED_ROLES = ROLE_RELAY + 1, SAFE_ATTEMPTS = 2 };

struct devices {
    struct daq daq;
    struct daq *inner;
    struct modbus_settings settings;
    struct bus *bus;
    pthread_t thread;
    bool serving;
    unsigned renewed_at_tick;
    // From the tick:
    atomic_bool stopping;
    atomic_uint ticks;
    _Atomic double cuff_mmhg;
    // To the tick:
    _Atomic int64_t heard_ns[SERVED_ROLES];
    _Atomic double current_a, protection;
};

static bool power_down(struct devices *devices)
{
    static const struct {
        enum device_role role;
        enum point_name point;
    } zeroed[] = {{ROLE_RELAY, POINT_COIL},
                  {ROLE_SUPPLY, POINT_ENABLE},
                  {ROLE_REGULATOR, POINT_SET_PRESSURE}};
    struct error ignored;
    bool done[COUNT_OF(zeroed)] = {0}, safe = false;
    for (int attempt = 0; attempt < SAFE_ATTEMPTS && !safe; attempt++) {
        safe = true;
        for (size_t i = 0; i < COUNT_OF(zeroed); i++) {
            done[i] = done[i] || !bus_has(devices->bus, zeroed[i].role, zeroed[i].point) ||
                      bus_write(devices->bus, zeroed[i].role, zeroed[i].point, 0, &ignored);
            safe &= done[i];
        }
    }
    bus_disconnect(devices->bus);
    return safe;
}

static bool serve_supply(struct devices *devices, struct error *error)
{
    double current, protection = 0;
    if (!bus_read(devices->bus, ROLE_SUPPLY, POINT_CURRENT, &current, error) ||
        (bus_has(devices->bus, ROLE_SUPPLY, POINT_PROTECTION) &&
         !bus_read(devices->bus, ROLE_SUPPLY, POINT_PROTECTION, &protection, error)))
        return false;
    devices->current_a = current;
    devices->protection = protection;
    return true;
}

static bool serve_regulator(struct devices *devices, struct error *error)
{
    double pressure;
    return bus_write(devices->bus, ROLE_REGULATOR, POINT_SET_PRESSURE, devices->cuff_mmhg, error) &&
           (!bus_has(devices->bus, ROLE_REGULATOR, POINT_PRESSURE) ||
            bus_read(devices->bus, ROLE_REGULATOR, POINT_PRESSURE, &pressure, error));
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
        serve_supply, serve_regulator, serve_relay};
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
    return !supply->present ||
           (bus_write(bus, ROLE_SUPPLY, POINT_SET_VOLTS, supply->volts, error) &&
            (!bus_has(bus, ROLE_SUPPLY, POINT_SET_AMPS) ||
             bus_write(bus, ROLE_SUPPLY, POINT_SET_AMPS, supply->amps, error)) &&
            bus_write(bus, ROLE_SUPPLY, POINT_ENABLE, 1, error));
}

static bool devices_start(struct daq *daq, const struct daq_acquisition *acquisition,
                          struct error *error)
{
    struct devices *devices = (struct devices *)daq;
    struct daq *inner = devices->inner;
    devices->stopping = false;
    devices->cuff_mmhg = 0;
    devices->ticks++;
    // The bridge is made safe before it gets power; the stream starts last, so that none queues up.
    if (!inner->backend->make_safe(inner))
        return FAIL(error, "the card's outputs cannot be made safe; run 'pulserig doctor'");
    if (power_up(devices, error) && serve_all(devices, error) &&
        inner->backend->start(inner, acquisition, error)) {
        devices->serving =
            pthread_create(&devices->thread, NULL, serve_until_stopped, devices) == 0;
        if (devices->serving)
            return true;
        error_set(error, "the Modbus thread cannot start; raise the limit on processes");
        inner->backend->stop(inner);
    }
    power_down(devices);
    return false;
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
            *trip = (struct trip){TRIP_MODBUS, role_names[role], age_s, device->stale_s, 0};
            return false;
        }
    }
    if (devices->settings.devices[ROLE_SUPPLY].present)
        scan->supply_a = devices->current_a;
    if (devices->protection == 0)
        return true;
    *trip = (struct trip){TRIP_SUPPLY, role_names[ROLE_SUPPLY], devices->protection, 0, 0};
    return false;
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
    bool safe = devices->inner && devices->inner->backend->make_safe(devices->inner);
    devices->stopping = true;
    return (devices->serving || power_down(devices)) && safe;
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
    static const struct daq_backend backend = {devices_start,     devices_read, devices_write,
                                               devices_make_safe, devices_stop, devices_free};
    struct devices *devices = memory_new(1, sizeof *devices);
    if (inner)
        devices->daq = *inner;
    devices->daq.backend = &backend;
    devices->inner = inner;
    devices->settings = *settings;
    devices->bus = bus_new(settings);
    return &devices->daq;
}
