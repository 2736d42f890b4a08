/* Running a request's handler: on the event loop if it need not wait, and otherwise on a worker. */
#include "ca/server/connection.h"

/* The cause of a failure is for the operator alone. */
static void take_failure(struct connection *connection, const struct error *error)
{
    if (error->reason == REASON_NOT_FOUND) {
        http_exchange_plan_refusal(&connection->exchange, MHD_HTTP_NOT_FOUND, NO_SUCH_PATH);
        return;
    }
    connection->server->options->log_cause(error->message);
    http_exchange_plan_refusal(&connection->exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "the server's log says why");
}

static bool run_handler(const struct http_route *route, struct http_request *request, struct error *error)
{
    return buffer_check(&request->body, error) && route->handle(route->context, request, error);
}

bool http_defer(struct http_request *request)
{
    request->must_wait |= request->is_on_loop;
    return request->must_wait;
}

/* It works on a copy, so that an attempt that comes to nothing leaves no trace. */
static bool attempt(struct connection *connection)
{
    struct http_exchange *exchange = &connection->exchange;
    struct http_request copy = exchange->request;
    struct error error;

    copy.is_on_loop = true;
    copy.body = (struct buffer){.failed = copy.body.failed};
    if (exchange->request.body.size > 0)
        buffer_append(&copy.body, buffer_bytes(&exchange->request.body));
    cache_never_wait(&copy.must_wait);

    bool ok = run_handler(exchange->route, &copy, &error);
    cache_never_wait(NULL);
    buffer_free(&copy.body);
    if (copy.must_wait) {
        http_withdraw(&copy);
        return false;
    }
    copy.body = exchange->request.body;
    exchange->request = copy;
    if (!ok)
        take_failure(connection, &error);
    return true;
}

/* The connection is the event loop's again from the moment that it resumes. */
static void resume(struct connection *connection)
{
    struct http_server *server = connection->server;

    MHD_resume_connection(connection->exchange.request.connection);
    server->suspended--;
}

static void work(void *context)
{
    struct connection *connection = context;
    struct error error;

    if (!run_handler(connection->exchange.route, &connection->exchange.request, &error))
        take_failure(connection, &error);
    resume(connection);
}

/* libmicrohttpd must not stop with a connection suspended, so each is counted before the server's state is read. */
static bool hand_over(struct connection *connection, struct workers *workers)
{
    struct http_server *server = connection->server;
    struct http_exchange *exchange = &connection->exchange;

    server->suspended++;
    if (server->is_stopping) {
        server->suspended--;
        http_exchange_plan_refusal(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "the server is stopping");
        return false;
    }
    exchange->job = (struct job){.run = work, .context = connection};
    MHD_suspend_connection(exchange->request.connection);
    if (!workers_take(workers, &exchange->job)) {
        http_exchange_plan_refusal(exchange, MHD_HTTP_SERVICE_UNAVAILABLE, "the server cannot start another thread");
        resume(connection);
    }
    return true;
}

bool http_exchange_handle(struct connection *connection)
{
    struct http_exchange *exchange = &connection->exchange;

    if (exchange->refusal != 0 || exchange->is_handled)
        return true;
    exchange->is_handled = true;
    if (exchange->received > SMALL_BODY_SIZE)
        return !hand_over(connection, connection->server->large_body_workers);
    return (exchange->route->pace == HTTP_QUICK && attempt(connection)) ||
           !hand_over(connection, connection->server->workers);
}
