#include "delegate/trust/moment.h"

struct moment moment_at(int64_t now)
{
    return (struct moment){now, INT64_MIN, INT64_MAX};
}

bool moment_is_before(struct moment *moment, int64_t time)
{
    if (moment->now < time && time < moment->until)
        moment->until = time;
    if (moment->now >= time && time > moment->from)
        moment->from = time;
    return moment->now < time;
}

bool moment_spans(const struct moment *moment, int64_t time)
{
    return moment->from <= time && time < moment->until;
}
