#include "delegate/fetch/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "tnlist/base/compiler.h"

enum {
    IPV4_SIZE = 4,
    IPV6_SIZE = 16,
};

/* The first block that holds an address decides. */
static const struct block {
    size_t size;
    uint8_t prefix[IPV6_SIZE];
    size_t bits;
    const char *purpose;
} blocks[] = {
    {IPV4_SIZE, {0}, 8, "\"this network\""},
    {IPV4_SIZE, {10}, 8, "private"},
    {IPV4_SIZE, {100, 64}, 10, "shared"},
    {IPV4_SIZE, {127}, 8, "loopback"},
    {IPV4_SIZE, {169, 254}, 16, "link-local"},
    {IPV4_SIZE, {172, 16}, 12, "private"},
    {IPV4_SIZE, {192, 0, 0}, 24, "protocol assignment"},
    {IPV4_SIZE, {192, 0, 2}, 24, "documentation"},
    {IPV4_SIZE, {192, 31, 196}, 24, "AS112"},
    {IPV4_SIZE, {192, 52, 193}, 24, "multicast relay"},
    {IPV4_SIZE, {192, 88, 99}, 24, "6to4 relay"},
    {IPV4_SIZE, {192, 168}, 16, "private"},
    {IPV4_SIZE, {192, 175, 48}, 24, "AS112"},
    {IPV4_SIZE, {198, 18}, 15, "benchmarking"},
    {IPV4_SIZE, {198, 51, 100}, 24, "documentation"},
    {IPV4_SIZE, {203, 0, 113}, 24, "documentation"},
    {IPV4_SIZE, {224}, 4, "multicast"},
    {IPV4_SIZE, {240}, 4, "reserved"},
    {IPV4_SIZE, {0}, 0, NULL},

    {IPV6_SIZE, {[15] = 1}, 128, "loopback"},
    {IPV6_SIZE, {[10] = 0xff, 0xff}, 96, "IPv4-mapped"},
    {IPV6_SIZE, {0x00, 0x64, 0xff, 0x9b}, 32, "IPv4 translation"},
    {IPV6_SIZE, {0x20, 0x01}, 23, "protocol assignment"},
    {IPV6_SIZE, {0x20, 0x01, 0x0d, 0xb8}, 32, "documentation"},
    {IPV6_SIZE, {0x20, 0x02}, 16, "6to4"},
    {IPV6_SIZE, {0x26, 0x20, 0x00, 0x4f, 0x80}, 48, "AS112"},
    {IPV6_SIZE, {0x3f, 0xff}, 20, "documentation"},
    {IPV6_SIZE, {0xfc}, 7, "private"},
    {IPV6_SIZE, {0xfe, 0x80}, 10, "link-local"},
    {IPV6_SIZE, {0xff}, 8, "multicast"},
    {IPV6_SIZE, {0x20}, 3, NULL},
};

static bool block_holds(const struct block *block, struct bytes address)
{
    size_t whole = block->bits / 8;
    size_t rest = block->bits % 8;

    return address.size == block->size && memcmp(address.data, block->prefix, whole) == 0 &&
           (rest == 0 || (address.data[whole] ^ block->prefix[whole]) >> (8 - rest) == 0);
}

const char *address_purpose(struct bytes address)
{
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (block_holds(&blocks[i], address))
            return blocks[i].purpose;
    return "reserved";
}

const char *host_purpose(const char *host)
{
    uint8_t address[IPV6_SIZE];
    char inside[INET6_ADDRSTRLEN];

    if (inet_pton(AF_INET, host, address) == 1)
        return address_purpose((struct bytes){address, IPV4_SIZE});
    if (host[0] == '[') {
        snprintf(inside, sizeof inside, "%.*s", (int)strcspn(host + 1, "]"), host + 1);
        return address_purpose((struct bytes){address, inet_pton(AF_INET6, inside, address) == 1 ? IPV6_SIZE : 0});
    }
    return NULL;
}

bool host_is_localhost(const char *host)
{
    struct bytes label = {0};

    for (struct bytes rest = bytes_of(host); rest.size > 0;)
        label = bytes_split(&rest, '.');
    return bytes_is_any_case(label, "localhost");
}
