// Modbus transactions over libmodbus, around its pitfalls.
#include "daq/modbus/bus.h"

#include "common/clock.h"
#include "common/memory.h"
#include "common/text.h"

#include <errno.h>
#include <modbus.h>
#include <stdio.h>
#include <string.h>

enum {
    DATA_BITS = 8, // as RTU always has
    US_PER_S = 1000000,
    LATE_REPLY_TIMEOUTS = 2, // how long a reply that missed its time-out is waited out; plausible
};

struct bus {
    struct modbus_settings settings;
    modbus_t *links[ROLE_COUNT]; // devices on one serial line share the first one's
};

struct bus *bus_new(const struct modbus_settings *settings)
{
    struct bus *bus = memory_new(1, sizeof *bus);
    bus->settings = *settings;
    return bus;
}

static void drop(modbus_t **link)
{
    modbus_close(*link);
    modbus_free(*link);
    *link = NULL;
}

void bus_disconnect(struct bus *bus)
{
    for (size_t i = 0; i < ROLE_COUNT; i++)
        drop(&bus->links[i]);
}

void bus_free(struct bus *bus)
{
    if (bus)
        bus_disconnect(bus);
    free(bus);
}

bool bus_has(const struct bus *bus, enum device_role role, enum point_name name)
{
    return bus->settings.devices[role].points[name].name != NULL;
}

static modbus_t **link_of(struct bus *bus, enum device_role role)
{
    const char *serial = bus->settings.devices[role].link.serial;
    for (enum device_role other = 0; other < role; other++)
        if (text_equal(bus->settings.devices[other].link.serial, serial))
            return &bus->links[other];
    return &bus->links[role];
}

// Error recovery stays off, since it would retry for ever.
static modbus_t *link_new(const struct link_settings *to)
{
    if (!to->host)
        return modbus_new_rtu(to->serial, (int)to->baud, to->parity, DATA_BITS, (int)to->stop_bits);
    char port[sizeof "4294967295"];
    snprintf(port, sizeof port, "%u", to->port);
    return modbus_new_tcp_pi(to->host, port);
}

// Before every request, since the last may have been for another device on the line.
static bool address_device(modbus_t *link, const struct device_settings *device)
{
    uint32_t timeout_us = (uint32_t)(device->timeout_s * US_PER_S);
    uint32_t seconds = timeout_us / US_PER_S;
    uint32_t microseconds = timeout_us % US_PER_S;
    if (modbus_set_slave(link, device->unit) != 0)
        return false;
    if (modbus_set_response_timeout(link, seconds, microseconds) != 0)
        return false;
    return modbus_set_byte_timeout(link, seconds, microseconds) == 0;
}

static bool make_ready(modbus_t **link, const struct device_settings *device)
{
    if (*link)
        return address_device(*link, device);
    *link = link_new(&device->link);
    if (!*link || !address_device(*link, device))
        return false;
    return modbus_connect(*link) == 0;
}

// The device's link, ready for a request; or NULL, with errno set.
static modbus_t *reach(struct bus *bus, enum device_role role)
{
    const struct device_settings *device = &bus->settings.devices[role];
    modbus_t **link = link_of(bus, role);
    if (!make_ready(link, device)) {
        int reason = errno;
        drop(link);
        errno = reason;
        return NULL;
    }
    if (device->link.serial)
        modbus_flush(*link); // anything waiting is a late reply to an earlier request
    return *link;
}

// Words errno, and drops the link so that the next request starts afresh.
static bool fail(struct bus *bus, enum device_role role, const struct point *point,
                 struct error *error)
{
    const struct device_settings *device = &bus->settings.devices[role];
    modbus_t **link = link_of(bus, role);
    error_set(error,
              "the %s on %s, unit %d: %s at address %d: %s; check its power, cable, unit and "
              "register map",
              role_names[role], device->link.host ? device->link.host : device->link.serial,
              device->unit, point->name, point->address, modbus_strerror(errno));
    // RTU would take a late reply for the answer to the next request: give it time to arrive.
    if (*link && device->link.serial)
        clock_sleep_s(LATE_REPLY_TIMEOUTS * device->timeout_s);
    drop(link);
    return false;
}

static bool read_bit(modbus_t *link, const struct point *point, uint16_t *word)
{
    uint8_t bit = 0;
    int count;
    if (point->function == FUNCTION_READ_DISCRETE_INPUTS)
        count = modbus_read_input_bits(link, point->address, 1, &bit);
    else
        count = modbus_read_bits(link, point->address, 1, &bit);
    *word = bit;
    return count == 1;
}

static bool read_words(modbus_t *link, const struct point *point, uint16_t words[2])
{
    if (point->type == TYPE_COIL)
        return read_bit(link, point, &words[0]);
    int count = point_word_count(point);
    if (point->function == FUNCTION_READ_INPUT_REGISTERS)
        return modbus_read_input_registers(link, point->address, count, words) == count;
    return modbus_read_registers(link, point->address, count, words) == count;
}

// A timed relay takes function 5 with a time in place of on or off, which needs a raw request.
static bool write_timer(modbus_t *link, int unit, const struct point *point, uint16_t steps)
{
    uint8_t request[] = {
        (uint8_t)unit,
        FUNCTION_WRITE_COIL,
        (uint8_t)(point->address >> 8), // high bytes go first
        (uint8_t)point->address,
        (uint8_t)(steps >> 8),
        (uint8_t)steps,
    };
    if (modbus_send_raw_request(link, request, sizeof request) < 0)
        return false;
    uint8_t reply[MODBUS_MAX_ADU_LENGTH];
    int length = modbus_receive_confirmation(link, reply);
    if (length < 0)
        return false;

    // After its header, the reply repeats all of the request but the unit.
    enum { ECHO_BYTES = sizeof request - 1 };
    int header = modbus_get_header_length(link);
    if (length < header + ECHO_BYTES || memcmp(reply + header, request + 1, ECHO_BYTES) != 0) {
        errno = EMBBADDATA;
        return false;
    }
    return true;
}

static bool write_words(modbus_t *link, const struct device_settings *device, enum point_name name,
                        const uint16_t words[2])
{
    const struct point *point = &device->points[name];
    if (point->function == FUNCTION_WRITE_COIL && name == POINT_TIMER)
        return write_timer(link, device->unit, point, words[0]);
    if (point->function == FUNCTION_WRITE_COIL)
        return modbus_write_bit(link, point->address, words[0]) == 1;
    if (point->function == FUNCTION_WRITE_REGISTER)
        return modbus_write_register(link, point->address, words[0]) > 0;
    return modbus_write_registers(link, point->address, point_word_count(point), words) > 0;
}

bool bus_read(struct bus *bus, enum device_role role, enum point_name name, double *value,
              struct error *error)
{
    const struct point *point = &bus->settings.devices[role].points[name];
    uint16_t words[2] = {0};
    modbus_t *link = reach(bus, role);
    if (!link || !read_words(link, point, words))
        return fail(bus, role, point, error);
    *value = point_decode(point, words);
    return true;
}

bool bus_write(struct bus *bus, enum device_role role, enum point_name name, double value,
               struct error *error)
{
    const struct device_settings *device = &bus->settings.devices[role];
    const struct point *point = &device->points[name];
    uint16_t words[2] = {0};
    if (!point_encode(point, value, words))
        return FAIL(error, "the %s: %g does not fit its %s register; check the type and scale",
                    role_names[role], value, point->name);
    modbus_t *link = reach(bus, role);
    if (!link || !write_words(link, device, name, words))
        return fail(bus, role, point, error);
    if (!point->read_back)
        return true;

    // libmodbus does not compare a write's echo with what was sent.
    uint16_t held[2] = {0};
    if (!read_words(link, point, held))
        return fail(bus, role, point, error);
    if (memcmp(words, held, sizeof words) != 0)
        return FAIL(
            error,
            "the %s: %s reads back as %g, not %g; check the register map and the device's own "
            "limits",
            role_names[role], point->name, point_decode(point, held), value);
    return true;
}
