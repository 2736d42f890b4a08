#include "delegate/sip/capture.h"

#include "delegate/sip/message.h"
#include "delegate/sip/syntax.h"

/* ngrep shows each CR as a dot. */
static struct bytes without_dot(struct bytes line)
{
    return bytes_end_with(line, ".") ? bytes_take(line, line.size - 1) : line;
}

/* The line from "INVITE" on, if that is a request line; else empty. */
static struct bytes invite_in(struct bytes line)
{
    struct bytes invite = bytes_skip(line, bytes_find(line, "INVITE "));

    return sip_find_start(without_dot(invite)).size > 0 ? invite : (struct bytes){0};
}

/* The request line, or empty. tcpdump prints it twice, and the headers follow the second. */
static struct bytes find_invite(struct bytes text)
{
    while (text.size > 0) {
        struct bytes invite = invite_in(sip_take_line(&text));
        struct bytes ahead = text;
        if (invite.size > 0 && invite_in(sip_take_line(&ahead)).size == 0)
            return invite;
    }
    return text;
}

bool capture_unwrap(struct buffer *content, struct error *error)
{
    struct bytes rest = buffer_bytes(content);
    struct bytes invite = sip_find_start(rest).size == 0 ? find_invite(rest) : (struct bytes){0};
    struct buffer request = {0};

    if (invite.size == 0)
        return true;

    bool has_dots = without_dot(invite).size < invite.size;
    rest = bytes_skip(buffer_bytes(content), (size_t)(invite.data - content->data));
    while (has_dots && rest.size > 0) {
        buffer_append(&request, without_dot(sip_take_line(&rest)));
        buffer_append_text(&request, "\r\n");
    }
    buffer_append(&request, rest);
    buffer_free(content);
    *content = request;
    return buffer_check(content, error);
}
