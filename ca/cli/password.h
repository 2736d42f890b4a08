/* Passwords and PINs: from a file or the terminal, never from an argument. */
#pragma once

#include "ca/cli/arguments.h"
#include "delegate/key/storage.h"

extern const struct flag flag_password_file;
extern const struct flag flag_no_password;
extern const struct flag flag_pin_file;

/* For a command that uses keys or makes them. */
#define PASSWORD_FLAGS &flag_password_file, &flag_no_password, &flag_pin_file

/* Hand `source` to whatever opens keys. Each secret is read once, when first needed. The struct must not move. */
struct passwords {
    struct password_source source;
    const struct arguments *arguments;
    struct buffer password;
    struct buffer pin;
    bool is_unattended;
};

void passwords_init(struct passwords *passwords, const struct arguments *arguments);

/* For a server: reads the files now, and never prompts from here on. Threads may then share the source. */
MUST_CHECK bool passwords_go_unattended(struct passwords *passwords, struct error *error);

/* Wipes them. */
void passwords_free(struct passwords *passwords);

/* Refuses a command line whose --out is its own password or PIN file, which nothing could make again. */
MUST_CHECK bool passwords_check_kept(const struct arguments *arguments, struct error *error);

/* A secret from the first line of the flag's file, or else typed at the terminal, twice if `confirm`. Never empty. */
MUST_CHECK bool password_read(const struct arguments *arguments, const struct flag *file_flag, const char *prompt,
                              bool confirm, struct buffer *secret, struct error *error);
