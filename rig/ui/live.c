// The live page's server. It can stop the rig, and has no route that starts anything.
#include "rig/ui/live.h"

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "common/text.h"
#include "protocols/shipped.h"
#include "rig/loop/interrupt.h"
#include "rig/ui/live_state.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <nettle/memops.h>
#include <stdio.h>
#include <string.h>
#include <sys/random.h>

#define LINGER_S 0.6 // for an open page to ask once more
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

// Keeps out a name that was rebound to loopback.
static bool is_own_host(const struct live *live, const char *host)
{
    char by_number[32];
    char by_name[32];
    snprintf(by_number, sizeof by_number, "127.0.0.1:%u", live->port);
    snprintf(by_name, sizeof by_name, "localhost:%u", live->port);
    return text_equal(host, by_number) || text_equal(host, by_name);
}

// Keeps out another site's script. A request that no script made may have no origin.
static bool is_own_origin(const char *origin, const char *host)
{
    if (!origin)
        return true;
    return text_starts(origin, "http://") && text_equal(origin + strlen("http://"), host);
}

// Keeps out the computer's other users.
static bool is_own_token(const struct live *live, const char *token)
{
    return token && strlen(token) == TOKEN_LENGTH && memeql_sec(token, live->token, TOKEN_LENGTH);
}

static bool is_allowed(const struct live *live, struct MHD_Connection *connection)
{
    const char *host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    const char *origin = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Origin");
    const char *token = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "token");
    return is_own_host(live, host) && is_own_origin(origin, host) && is_own_token(live, token);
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
    char *state = live_state(&live->feed, strtoul(text_or(since, "0"), NULL, 10));
    enum MHD_Result queued = reply(connection, MHD_HTTP_OK, "application/json", state);
    free(state);
    return queued;
}

static bool listen_on(struct live *live, unsigned port)
{
    unsigned char secret[32];
    if (getentropy(secret, sizeof secret) != 0)
        return false;
    text_store(live->token, sizeof live->token, hash_bytes(secret, sizeof secret).hex);

    struct sockaddr_in loopback = {.sin_family = AF_INET,
                                   .sin_port = htons((uint16_t)port),
                                   .sin_addr = {htonl(INADDR_LOOPBACK)}};
    live->server =
        MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD, (uint16_t)port, NULL, NULL, serve, live,
                         MHD_OPTION_SOCK_ADDR, &loopback, MHD_OPTION_CONNECTION_LIMIT,
                         MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT, IDLE_S, MHD_OPTION_END);
    if (!live->server)
        return false;
    live->port = MHD_get_daemon_info(live->server, MHD_DAEMON_INFO_BIND_PORT)->port;
    return true;
}

struct live *live_start(struct bench *bench, const struct record *record, unsigned port,
                        struct error *error)
{
    struct live *live = memory_new(1, sizeof *live);
    live->bench = bench;
    live->feed.name = record->name;
    live->feed.simulated = bench->rig->driver->simulated;
    pthread_mutex_init(&live->feed.mutex, NULL);
    if (!listen_on(live, port)) {
        error_set(error, "the live page cannot listen on port %u; choose another with --live-port",
                  port);
        live_stop(live);
        return NULL;
    }
    bench->observer = (struct observer){.notify = feed_notify, .context = &live->feed};
    fprintf(stderr, "Live page: http://127.0.0.1:%u/?token=%s\n", live->port, live->token);
    if (!bench->daq->paced)
        fprintf(stderr, "The twin is running flat out; add --realtime to watch it.\n");
    return live;
}

void live_announce(struct live *live, const char *format, ...)
{
    if (!live)
        return;
    va_list arguments;
    va_start(arguments, format);
    pthread_mutex_lock(&live->feed.mutex);
    vsnprintf(live->feed.doing, sizeof live->feed.doing, format, arguments);
    pthread_mutex_unlock(&live->feed.mutex);
    va_end(arguments);
}

static void show_results(struct feed *feed, const struct record *record)
{
    struct live_results results = live_results_of(record);
    pthread_mutex_lock(&feed->mutex);
    pool_free(feed->results.pool);
    feed->results = results;
    pthread_mutex_unlock(&feed->mutex);
}

void live_update(struct live *live, const struct record *record, const struct progress *progress)
{
    if (!live)
        return;
    struct feed *feed = &live->feed;
    show_results(feed, record);
    pthread_mutex_lock(&feed->mutex);
    feed->has_progress = true;
    feed->done = progress->done;
    feed->total = progress->total;
    feed->left_s = progress_left_s(progress);
    pthread_mutex_unlock(&feed->mutex);
}

void live_finish(struct live *live, const struct record *record)
{
    if (!live)
        return;
    struct feed *feed = &live->feed;
    show_results(feed, record);
    pthread_mutex_lock(&feed->mutex);
    feed->verdict = verdict_names[record->judgement.verdict];
    bool watched = feed->watched;
    pthread_mutex_unlock(&feed->mutex);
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
    pool_free(live->feed.results.pool);
    free(live);
}
