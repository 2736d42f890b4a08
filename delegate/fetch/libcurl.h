/* libcurl, loaded when a URL is first met. */
#pragma once

#include <curl/curl.h>

#include "tnlist/base/on_demand.h"

/* `libcurl.easy_init` is curl_easy_init, once libcurl_load has succeeded. */
extern struct libcurl {
    ON_DEMAND_POINTER(curl_, easy_cleanup);
    ON_DEMAND_POINTER(curl_, easy_getinfo);
    ON_DEMAND_POINTER(curl_, easy_header);
    ON_DEMAND_POINTER(curl_, easy_init);
    ON_DEMAND_POINTER(curl_, easy_perform);
    ON_DEMAND_POINTER(curl_, easy_setopt);
    ON_DEMAND_POINTER(curl_, easy_strerror);
    ON_DEMAND_POINTER(curl_, free);
    ON_DEMAND_POINTER(curl_, getdate);
    ON_DEMAND_POINTER(curl_, global_init);
    ON_DEMAND_POINTER(curl_, slist_append);
    ON_DEMAND_POINTER(curl_, slist_free_all);
    ON_DEMAND_POINTER(curl_, url);
    ON_DEMAND_POINTER(curl_, url_cleanup);
    ON_DEMAND_POINTER(curl_, url_get);
    ON_DEMAND_POINTER(curl_, url_set);
    ON_DEMAND_POINTER(curl_, url_strerror);
} libcurl;

MUST_CHECK bool libcurl_load(struct error *error);
