/* libpq, which is loaded only for a CA that is on PostgreSQL: `pq.status(link)` is `PQstatus(link)`. */
#pragma once

#include <postgresql/libpq-fe.h>

#include "tnlist/base/on_demand.h"

/* clang-format off */
#define LIBPQ_FUNCTIONS(each) \
    each(conninfoParse) each(conninfoFree) each(connectStartParams) each(connectPoll) each(setNoticeProcessor) \
    each(status) each(socket) each(errorMessage) each(parameterStatus) each(serverVersion) each(finish) \
    each(connectionNeedsPassword) each(connectionUsedPassword) \
    each(setnonblocking) each(enterPipelineMode) each(pipelineSync) each(flush) each(consumeInput) each(isBusy) \
    each(sendPrepare) each(sendQueryPrepared) each(sendQueryParams) each(getResult) \
    each(resultStatus) each(resultErrorField) each(resultMemorySize) each(cmdStatus) each(clear) \
    each(ntuples) each(getisnull) each(getlength) each(getvalue)
/* clang-format on */

#define LIBPQ_POINTER(name) ON_DEMAND_POINTER(PQ, name);

extern struct libpq {
    LIBPQ_FUNCTIONS(LIBPQ_POINTER)
} pq;

MUST_CHECK bool libpq_load(struct error *error);
