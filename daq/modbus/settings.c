// Reads Modbus devices and their register maps.
#include "daq/modbus/settings.h"

#include "common/memory.h"
#include "common/text.h"

#define TIMER_STEP_S 0.1 // of a Waveshare relay board
enum {
    TCP_PORT = 502,         // the protocol's own
    MOST_SERIAL_UNIT = 247, // it reserves the rest
    MOST_TCP_UNIT = 255,
    REQUIRED_CHOICE = -1,
};

const char *const role_names[] = {"supply", "regulator", "relay", "monitor", NULL};
_Static_assert(COUNT_OF(role_names) == ROLE_COUNT + 1, "each role needs a name");

static const struct point_kind {
    const char *key;
    enum device_role role;
    enum { READ, WRITTEN } access;
    enum { OPTIONAL, REQUIRED } need;
} point_kinds[POINT_COUNT] = {
    [POINT_SET_VOLTS] = {"set_volts", ROLE_SUPPLY, WRITTEN, REQUIRED},
    [POINT_SET_AMPS] = {"set_amps", ROLE_SUPPLY, WRITTEN, OPTIONAL},
    [POINT_ENABLE] = {"enable", ROLE_SUPPLY, WRITTEN, REQUIRED},
    [POINT_CURRENT] = {"current", ROLE_SUPPLY, READ, REQUIRED},
    [POINT_PROTECTION] = {"protection", ROLE_SUPPLY, READ, OPTIONAL},
    [POINT_SET_PRESSURE] = {"set_pressure", ROLE_REGULATOR, WRITTEN, REQUIRED},
    [POINT_PRESSURE] = {"pressure", ROLE_REGULATOR, READ, OPTIONAL},
    [POINT_COIL] = {"coil", ROLE_RELAY, WRITTEN, REQUIRED},
    [POINT_TIMER] = {"timer", ROLE_RELAY, WRITTEN, REQUIRED},
    [POINT_START] = {"start", ROLE_MONITOR, WRITTEN, OPTIONAL},
    [POINT_SBP] = {"sbp", ROLE_MONITOR, READ, REQUIRED},
    [POINT_DBP] = {"dbp", ROLE_MONITOR, READ, REQUIRED},
    [POINT_PULSE] = {"pulse_bpm", ROLE_MONITOR, READ, OPTIONAL},
    [POINT_MANOMETER] = {"manometer", ROLE_MONITOR, READ, OPTIONAL},
};

// The functions that suit a point. Where only one does, it is both.
struct functions {
    enum point_function usual, other;
};

static struct functions functions_for(const struct point *point, const struct point_kind *kind)
{
    if (kind->access == READ && point->type == TYPE_COIL)
        return (struct functions){.usual = FUNCTION_READ_COILS,
                                  .other = FUNCTION_READ_DISCRETE_INPUTS};
    if (kind->access == READ)
        return (struct functions){.usual = FUNCTION_READ_HOLDING_REGISTERS,
                                  .other = FUNCTION_READ_INPUT_REGISTERS};
    if (point->type == TYPE_COIL)
        return (struct functions){.usual = FUNCTION_WRITE_COIL, .other = FUNCTION_WRITE_COIL};
    if (point_word_count(point) == 1)
        return (struct functions){.usual = FUNCTION_WRITE_REGISTER,
                                  .other = FUNCTION_WRITE_REGISTERS};
    return (struct functions){.usual = FUNCTION_WRITE_REGISTERS, .other = FUNCTION_WRITE_REGISTERS};
}

static void read_point(struct point *point, struct section section, enum point_name name)
{
    enum { HIGH_FIRST, LOW_FIRST };
    static const char *const orders[] = {"high-first", "low-first", NULL};
    static const char *const types[] = {"u16", "s16", "u32", "s32", "float", "coil", NULL};
    const struct point_kind *kind = &point_kinds[name];
    int usual_type = TYPE_U16;
    if (kind->role == ROLE_RELAY)
        usual_type = TYPE_COIL;
    double usual_scale = 1;
    if (name == POINT_TIMER)
        usual_scale = TIMER_STEP_S;

    config_require(section, "address");
    point->name = kind->key;
    point->address = (int)config_whole(section, "address", 0, 0, UINT16_MAX);
    point->type = (enum point_type)config_choice(section, "type", types, usual_type);
    point->low_word_first = config_choice(section, "word_order", orders, HIGH_FIRST) == LOW_FIRST;
    point->scale = config_number(section, "scale", usual_scale, 1e-9, 1e9);

    struct functions suitable = functions_for(point, kind);
    point->function = (enum point_function)config_whole(
        section, "function", suitable.usual, FUNCTION_READ_COILS, FUNCTION_WRITE_REGISTERS);
    if (point->function != suitable.usual && point->function != suitable.other)
        config_fail(section, "function", "%u does not suit this value; use %u or %u",
                    point->function, suitable.usual, suitable.other);

    // A write that only sets something off leaves no value to read back.
    bool is_trigger = name == POINT_TIMER || name == POINT_START;
    if (kind->access == WRITTEN)
        point->read_back = config_flag(section, "read_back", !is_trigger);
}

static void read_link(struct link_settings *link, struct section section)
{
    // libmodbus turns any other rate into 9600 without a word.
    static const char *const bauds[] = {"1200",  "2400",  "4800",   "9600",   "19200",
                                        "38400", "57600", "115200", "230400", NULL};
    static const char *const parities[] = {"none", "even", "odd", NULL};
    static const char parity_letters[] = {'N', 'E', 'O'};
    link->serial = config_text(section, "serial", NULL);
    link->host = config_text(section, "host", NULL);
    if ((link->serial && link->host) || (!link->serial && !link->host))
        config_fail(section, "host", "a device needs one link; give either serial or host");
    if (link->host) {
        link->port = config_whole(section, "port", TCP_PORT, 1, UINT16_MAX);
        return;
    }
    int baud = config_choice(section, "baud", bauds, text_find(bauds, "9600"));
    link->baud = (unsigned)strtoul(bauds[baud], NULL, 10);
    link->parity = parity_letters[config_choice(section, "parity", parities, 0)];
    link->stop_bits = config_whole(section, "stop_bits", 1, 1, 2);
}

static void read_device(struct device_settings *device, struct section section,
                        enum device_role role)
{
    device->present = true;
    read_link(&device->link, section);
    // Unit 0 is a broadcast, which nobody answers; with none at all, libmodbus aborts.
    unsigned most_unit = device->link.host ? MOST_TCP_UNIT : MOST_SERIAL_UNIT;
    device->unit = (int)config_whole(section, "unit", 1, 1, most_unit);
    device->timeout_s = config_number(section, "timeout_ms", 150, 5, 2000) / 1000;
    device->stale_s = config_number(section, "stale_ms", 1000, 50, 10000) / 1000;
    if (role == ROLE_SUPPLY) {
        config_require(section, "volts");
        device->volts = config_number(section, "volts", 0, 0, 100);
        device->amps = config_number(section, "amps", 5, 0.01, 100);
    } else if (role == ROLE_RELAY) {
        device->hold_s = config_number(section, "hold_ms", 1000, 200, 10000) / 1000;
    }
    struct section map = config_section(section, "registers");
    for (enum point_name i = 0; i < POINT_COUNT; i++) {
        if (point_kinds[i].role != role)
            continue;
        if (point_kinds[i].need == REQUIRED)
            config_require(map, point_kinds[i].key);
        if (config_has(map, point_kinds[i].key))
            read_point(&device->points[i], config_section(map, point_kinds[i].key), i);
    }
}

static void check_shared_line(const struct modbus_settings *settings, enum device_role role,
                              struct section section)
{
    const struct link_settings *link = &settings->devices[role].link;
    for (enum device_role other = 0; other < ROLE_COUNT; other++) {
        const struct link_settings *shared = &settings->devices[other].link;
        if (other == role || !text_equal(shared->serial, link->serial))
            continue;
        // The monitor is asked from another thread, and a line can have only one master.
        if (role == ROLE_MONITOR || other == ROLE_MONITOR)
            config_fail(section, "serial", "the %s is on this line too; give the monitor its own",
                        role_names[other]);
        if (shared->baud != link->baud || shared->parity != link->parity ||
            shared->stop_bits != link->stop_bits)
            config_fail(section, "serial",
                        "the %s is on this line with other settings; make them the same",
                        role_names[other]);
    }
}

void modbus_read_settings(struct modbus_settings *settings, struct section daq)
{
    *settings = (struct modbus_settings){0};
    size_t count = config_count(daq, "modbus", ROLE_COUNT);
    for (size_t i = 0; i < count; i++) {
        struct section section = config_item(daq, "modbus", i);
        enum device_role role =
            (enum device_role)config_choice(section, "role", role_names, REQUIRED_CHOICE);
        if (settings->devices[role].present)
            config_fail(section, "role", "there is a %s already; keep one", role_names[role]);
        read_device(&settings->devices[role], section, role);
        check_shared_line(settings, role, section);
    }
}

bool modbus_in_tick(const struct modbus_settings *settings)
{
    return settings->devices[ROLE_SUPPLY].present || settings->devices[ROLE_REGULATOR].present ||
           settings->devices[ROLE_RELAY].present;
}
