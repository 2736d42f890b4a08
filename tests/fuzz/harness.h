/* What the fuzz targets share: the properties that hold for every parser, and ways past encodings and signatures. */
#pragma once

#include "tnlist/base/buffer.h"
#include "tnlist/base/strings.h"

/* Pass `&error` to the code under test. */
extern struct error error;
extern struct error last_refusal;

#define require(condition) ((condition) ? (void)0 : broken(__FILE__, __LINE__, #condition))
_Noreturn void broken(const char *file, int line, const char *what);

/* Passes on the result of a call. A refusal must blame the input, in a message that is safe to print. */
bool accepted(bool ok);
void require_refusal(const struct error *refusal);

/* Frees the warnings, which must be safe to print. */
void finish_warnings(struct strings *warnings);

void require_json(const struct buffer *text);

/* A copy with nothing after it, so that the sanitizer sees a read past its end. */
struct bytes exact_copy(struct bytes bytes);
void exact_free(struct bytes copy);

/* An input in several parts has a line of "====" between them. Takes the next off `rest`. */
struct bytes take_part(struct bytes *rest);

/*
 * Appends the text, with what stands between "<%" and "%>" in base64url, and between "<#" and "#>" in base64, at
 * any depth. So the fuzzer changes what a token says, where it would otherwise only spoil its encoding.
 */
void fold(struct bytes text, struct buffer *out);

/* Replaces each `name` in the text. */
void substitute(struct buffer *text, const char *name, const char *value);

/* Writes a file in the scratch folder, and returns its name. */
const char *scratch_file(const char *name, struct bytes content);

/* When the seeds were made. */
int64_t seed_time(void);
