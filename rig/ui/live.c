// The live page's server. It can stop the rig, and has no route that starts anything.
#include "rig/ui/live.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "protocols/shipped.h"
#include "reports/record.h"
#include "reports/statistics.h"
#include "rig/loop/interrupt.h"
#include "rig/ui/live_feed.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <nettle/memops.h>
#include <sys/random.h>

#define LINGER_S 0.6
enum { TOKEN_LENGTH = 32, MOST_CONNECTIONS = 32, IDLE_S = 5 };

struct live {
    struct MHD_Daemon *server;
    struct bench *bench;
    char token[TOKEN_LENGTH + 1];
    atomic_uint port;
    struct feed feed;
};

static enum MHD_Result reply(struct MHD_Connection *connection, unsigned status, const char *type,
                             const char *body)
{
    static const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"Referrer-Policy", "same-origin"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy", "default-src 'none'; script-src 'unsafe-inline'; style-src "
                                    "'unsafe-inline'; connect-src 'self'; frame-ancestors 'none'"},
    };
    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(body), (void *)body, MHD_RESPMEM_MUST_COPY);
    MHD_add_response_header(response, "Content-Type", type);
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    enum MHD_Result queued = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return queued;
}

// Host keeps out a name that was rebound to loopback, and Origin another site's script.
static bool is_allowed(struct live *live, struct MHD_Connection *connection)
{
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host"),
               *origin = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Origin");
    const char *token = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "token");
    char by_number[32], by_name[32];
    snprintf(by_number, sizeof by_number, "127.0.0.1:%u", live->port);
    snprintf(by_name, sizeof by_name, "localhost:%u", live->port);
    return (text_equal(host, by_number) || text_equal(host, by_name)) &&
           (!origin ||
            (text_starts(origin, "http://") && text_equal(origin + strlen("http://"), host))) &&
           token && strlen(token) == TOKEN_LENGTH && memeql_sec(token, live->token, TOKEN_LENGTH);
}

static enum MHD_Result
serve(void *context, struct MHD_Connection *connection, const char *url, const char *method,
      const char *version, const char *upload,
      size_t *upload_size, // NOLINT(readability-non-const-parameter): libmicrohttpd's
      void **request)
{
    (void)version, (void)upload, (void)upload_size, (void)request;
    struct live *live = context;
    bool stopping = text_equal(url, "/stop");
    if (!is_allowed(live, connection))
        return reply(connection, MHD_HTTP_FORBIDDEN, "text/plain",
                     "Open the address that pulserig printed.\n");
    if (!stopping && !text_equal(url, "/") && !text_equal(url, "/state"))
        return reply(connection, MHD_HTTP_NOT_FOUND, "text/plain", "There is no such page.\n");
    if (!text_equal(method, stopping ? "POST" : "GET"))
        return reply(connection, MHD_HTTP_METHOD_NOT_ALLOWED, "text/plain",
                     stopping ? "Use POST.\n" : "Use GET.\n");
    if (stopping) {
        interrupt_request();
        return reply(connection, MHD_HTTP_OK, "application/json", "{\"stopping\":true}\n");
    }
    if (text_equal(url, "/"))
        return reply(connection, MHD_HTTP_OK, "text/html; charset=utf-8",
                     shipped_text("rig/ui/live.html"));
    const char *since = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "since");
    char *state = feed_state(&live->feed, since ? strtoul(since, NULL, 10) : 0);
    enum MHD_Result queued = reply(connection, MHD_HTTP_OK, "application/json", state);
    free(state);
    return queued;
}

struct live *live_start(struct bench *bench, const json_t *record, unsigned port,
                        struct error *error)
{
    struct live *live = memory_new(1, sizeof *live);
    struct sockaddr_in loopback = {.sin_family = AF_INET,
                                   .sin_port = htons((uint16_t)port),
                                   .sin_addr = {htonl(INADDR_LOOPBACK)}};
    unsigned char secret[32];
    live->bench = bench;
    live->feed.status = json_pack("{s:s, s:b}", "name", json_text_at(record, "name"), "simulated",
                                  bench->rig->driver->simulated);
    pthread_mutex_init(&live->feed.mutex, NULL);
    if (getentropy(secret, sizeof secret) == 0) {
        text_store(live->token, sizeof live->token, hash_bytes(secret, sizeof secret).hex);
        live->server = MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD, (uint16_t)port, NULL, NULL,
                                        serve, live, MHD_OPTION_SOCK_ADDR, &loopback,
                                        MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS,
                                        MHD_OPTION_CONNECTION_TIMEOUT, IDLE_S, MHD_OPTION_END);
    }
    if (!live->server) {
        error_set(error, "the live page cannot listen on port %u; choose another with --live-port",
                  port);
        live_stop(live);
        return NULL;
    }
    live->port = MHD_get_daemon_info(live->server, MHD_DAEMON_INFO_BIND_PORT)->port;
    bench->observer = (struct observer){feed_notify, &live->feed};
    fprintf(stderr, "Live page: http://127.0.0.1:%u/?token=%s\n%s", live->port, live->token,
            bench->daq->paced ? "" : "The twin is running flat out; add --realtime to watch it.\n");
    return live;
}

void live_announce(struct live *live, const char *format, ...)
{
    if (!live)
        return;
    va_list arguments;
    va_start(arguments, format);
    feed_set(&live->feed, "doing", json_vprintf(format, arguments));
    va_end(arguments);
}

static json_t *scores_so_far(const json_t *record)
{
    json_t *scores = json_array(), *unused;
    const char *name;
    json_object_foreach (record_estimators(record), name, unused) {
        json_t *score = json_add_object(scores);
        json_put_text(score, "name", name);
        for (size_t q = 0; q < QUANTITY_COUNT; q++) {
            struct pair_list list = record_pairs(record, name, quantity_keys[q]);
            struct agreement agreement = agreement_of(list.pairs, list.count);
            json_put_count(score, "read", list.count);
            json_object_set_new(score, quantity_keys[q],
                                json_series((double[]){agreement.mean, agreement.sd}, 2));
            pair_list_free(&list);
        }
    }
    return scores;
}

static json_t *faults_so_far(const json_t *record)
{
    json_t *faults = json_array(), *measurement;
    size_t index;
    json_array_foreach (json_at(record, "measurements"), index, measurement)
        if (json_at(measurement, "reason"))
            json_array_append_new(faults, json_printf("%s, repeat %zu: %s",
                                                      json_text_at(measurement, "subject"),
                                                      json_count_at(measurement, "repeat"),
                                                      json_text_at(measurement, "reason")));
    if (json_at(record, "trip"))
        json_array_append_new(
            faults,
            json_printf("%s%s%s at %.1f s: %s", json_text_at(record, "trip.cause"),
                        *json_text_at(record, "trip.channel") ? " on " : "",
                        json_text_at(record, "trip.channel"), json_number_at(record, "trip.at_s"),
                        json_text_at(record, "trip.remedy")));
    if (json_at(record, "failure"))
        json_array_append_new(faults, json_string(json_text_at(record, "failure")));
    return faults;
}

void live_update(struct live *live, const json_t *record, const struct progress *progress)
{
    if (!live)
        return;
    feed_set(&live->feed, "progress",
             json_pack("{s:I, s:I, s:o}", "done", (json_int_t)progress->done, "total",
                       (json_int_t)progress->total, "left_s",
                       json_rounded(progress_left_s(progress))));
    feed_set(&live->feed, "scores", scores_so_far(record));
    feed_set(&live->feed, "faults", faults_so_far(record));
}

void live_finish(struct live *live, const json_t *record)
{
    if (!live)
        return;
    feed_set(&live->feed, "faults", faults_so_far(record));
    feed_set(&live->feed, "verdict", json_string(json_text_at(record, "verdict")));
    pthread_mutex_lock(&live->feed.mutex);
    bool watched = live->feed.asked_s > 0;
    pthread_mutex_unlock(&live->feed.mutex);
    if (watched)
        clock_sleep_s(LINGER_S);
}

void live_stop(struct live *live)
{
    if (!live)
        return;
    if (live->server)
        MHD_stop_daemon(live->server);
    live->bench->observer = (struct observer){0};
    pthread_mutex_destroy(&live->feed.mutex);
    json_decref(live->feed.status);
    free(live);
}
