#include "ca/server/connection.h"

#include <linux/sockios.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#define SHORT_ANSWER_SIZE 1400 /* as libmicrohttpd reckons it */
#define MOST_GATHERED_SIZE (8 * KIB)

struct connection *connection_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static gnutls_session_t session_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
}

/*
 * libmicrohttpd sends a head and a body as two TLS records, and one for both takes far less time at either end. Two
 * sockets are left to it: one that is not empty, since it would not send the rest of a record that was taken in part,
 * and one that has had a short answer, since it leaves that corked and flushes it only after its own writes.
 */
void connection_gather_answer(struct connection *connection, size_t body_size)
{
    int unsent;

    connection->may_be_corked |= body_size < SHORT_ANSWER_SIZE;
    connection->is_gathering = connection->tls != NULL && !connection->may_be_corked &&
                               body_size <= MOST_GATHERED_SIZE &&
                               ioctl(connection->visit.descriptor, SIOCOUTQ, &unsent) == 0 && unsent == 0;
    if (!connection->is_gathering)
        return;

    /* Corking forgets a KeyUpdate that the client is owed (RFC 8446 section 4.6.3). This sends that alone, if any. */
    gnutls_session_t session = session_of(connection->exchange.request.connection);
    gnutls_record_send(session, NULL, 0);
    gnutls_record_cork(session);
}

void connection_send_gathered(struct connection *connection)
{
    if (connection->is_gathering && gnutls_record_uncork(session_of(connection->exchange.request.connection), 0) < 0)
        shutdown(connection->visit.descriptor, SHUT_RDWR);
    connection->is_gathering = false;
}

/*
 * After a KeyUpdate GnuTLS says "try again", and the edge-triggered loop then takes the socket for empty, though a
 * request may be there. Setting the low-water mark makes Linux announce what is unread anew.
 */
static int announce_unread(gnutls_session_t session, unsigned int type, unsigned int when, unsigned int is_incoming,
                           const gnutls_datum_t *message)
{
    (void)type;
    (void)when;
    (void)message;
    if (is_incoming)
        setsockopt(gnutls_transport_get_int(session), SOL_SOCKET, SO_RCVLOWAT, &(int){1}, sizeof(int));
    return 0;
}

static bool begin_tls(struct connection *connection, gnutls_session_t session)
{
    gnutls_handshake_set_hook_function(session, GNUTLS_HANDSHAKE_KEY_UPDATE, GNUTLS_HOOK_POST, announce_unread);
    connection->tls = current_get(connection->server->options->tls);
    return tls_identity_present((struct tls_identity *)connection->tls, session);
}

static void connection_free(struct connection *connection)
{
    cached_release(connection->known_by);
    cached_release(connection->tls);
    free(connection);
}

static struct connection *connection_new(struct http_server *server, struct MHD_Connection *handle, int descriptor)
{
    const struct sockaddr *peer = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    struct bytes address = socket_address_bytes(peer);
    struct connection *connection = calloc(1, sizeof *connection);

    if (connection == NULL)
        return NULL;
    connection->server = server;
    inet_ntop(address.size == sizeof(struct in_addr) ? AF_INET : AF_INET6, address.data, connection->peer,
              sizeof connection->peer);
    if (!gate_enter(server->gate, &connection->visit, descriptor, peer)) {
        connection_free(connection);
        return NULL;
    }
    if (server->options->tls != NULL && !begin_tls(connection, session_of(handle)))
        shutdown(descriptor, SHUT_RDWR);
    return connection;
}

void connection_notify(void *context, struct MHD_Connection *handle, void **state,
                       enum MHD_ConnectionNotificationCode event)
{
    struct http_server *server = context;
    struct connection *connection = *state;

    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        int descriptor = MHD_get_connection_info(handle, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
        *state = connection_new(server, handle, descriptor);
        if (*state == NULL)
            shutdown(descriptor, SHUT_RDWR);
    } else if (connection != NULL) {
        gate_leave(server->gate, &connection->visit);
        connection_free(connection);
        *state = NULL;
    }
}

bool http_client_is_local(const struct http_request *request)
{
    static const char *const marks_of_proxies[] = {"Forwarded", "X-Forwarded-For", "X-Real-IP", "Via"};

    for (size_t i = 0; i < COUNT_OF(marks_of_proxies); i++)
        if (http_header(request, marks_of_proxies[i]) != NULL)
            return false;
    return connection_of(request->connection)->visit.is_loopback;
}

/* A connection may outlast its certificate, and the CA that a reload drops, so an answer is kept for a second only. */
bool http_client_is_verified(const struct http_request *request)
{
    struct connection *connection = connection_of(request->connection);

    if (connection->tls == NULL)
        return false;

    struct cached *identity = current_get(connection->server->options->tls);
    int64_t now = server_clock();
    if (identity == connection->known_by && now < connection->known_until) {
        cached_release(identity);
        return true;
    }

    bool is_known = tls_identity_knows_client((struct tls_identity *)identity, session_of(request->connection));
    cached_release(connection->known_by);
    connection->known_by = identity;
    connection->known_until = is_known ? now + NANOSECONDS_PER_SECOND : 0;
    return is_known;
}
