#include "ca/server/connection.h"

#include <errno.h>
#include <stdlib.h>

struct connection *connection_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static gnutls_session_t session_of(struct MHD_Connection *handle)
{
    return MHD_get_connection_info(handle, MHD_CONNECTION_INFO_GNUTLS_SESSION)->tls_session;
}

static ssize_t send_after_head(struct connection *connection, struct bytes record)
{
    size_t held = connection->held_head.size;
    struct iovec parts[] = {{connection->held_head.data, held}, {bytes_for_api(record), record.size}};
    struct msghdr message = {.msg_iov = parts, .msg_iovlen = COUNT_OF(parts)};
    ssize_t sent = sendmsg(connection->visit.descriptor, &message, MSG_NOSIGNAL);

    if (sent < 0)
        return sent;
    buffer_drop(&connection->held_head, (size_t)sent);
    if ((size_t)sent > held)
        return sent - (ssize_t)held;
    errno = EAGAIN;
    return -1;
}

/* libmicrohttpd sends a head and a body as two TLS records. One packet for both takes far less time at either end. */
static ssize_t push(gnutls_transport_ptr_t context, const void *data, size_t size)
{
    struct connection *connection = context;

    if (!connection->body_follows)
        return send_after_head(connection, (struct bytes){data, size});
    connection->body_follows = false;
    buffer_append(&connection->held_head, (struct bytes){data, size});
    if (!connection->held_head.failed)
        return (ssize_t)size;
    errno = ENOMEM;
    return -1;
}

static bool begin_tls(struct connection *connection, gnutls_session_t session)
{
    gnutls_transport_set_ptr2(session, gnutls_transport_get_ptr(session), connection);
    gnutls_transport_set_push_function(session, push);
    connection->tls = current_get(connection->server->options->tls);
    return tls_identity_present((struct tls_identity *)connection->tls, session);
}

static void connection_free(struct connection *connection)
{
    buffer_free(&connection->held_head);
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
