#include "delegate/fetch/libcurl.h"

#define FUNCTION(name) "curl_" #name, &libcurl.name

struct libcurl libcurl;

static const struct on_demand_function functions[] = {
    {FUNCTION(easy_cleanup)}, {FUNCTION(easy_getinfo)}, {FUNCTION(easy_header)},   {FUNCTION(easy_init)},
    {FUNCTION(easy_perform)}, {FUNCTION(easy_setopt)},  {FUNCTION(easy_strerror)}, {FUNCTION(free)},
    {FUNCTION(getdate)},      {FUNCTION(global_init)},  {FUNCTION(slist_append)},  {FUNCTION(slist_free_all)},
    {FUNCTION(url)},          {FUNCTION(url_cleanup)},  {FUNCTION(url_get)},       {FUNCTION(url_set)},
    {FUNCTION(url_strerror)},
};
_Static_assert(COUNT_OF(functions) == sizeof libcurl / sizeof(void *), "every pointer is filled");

bool libcurl_load(struct error *error)
{
    static struct on_demand library = {"libcurl-gnutls.so.4", "libcurl3-gnutls", functions, COUNT_OF(functions), false};

    return on_demand_load(&library, error);
}
