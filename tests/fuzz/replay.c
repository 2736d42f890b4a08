/* usage: FUZZ_TARGET=NAME replay FILE...   Runs a target without libFuzzer, and says on standard error what it did. */
#include <stdio.h>

#include "tests/fuzz/harness.h"
#include "tests/fuzz/targets.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"

int main(int count, char **words)
{
    for (int i = 1; i < count; i++) {
        struct buffer content = {0};

        require(file_read(words[i], LIMIT_SMALL_FILE_SIZE, &content, &error));
        fprintf(stderr, "%s: ", words[i]);
        last_refusal = (struct error){0};

        struct bytes input = exact_copy(buffer_bytes(&content));
        if (fuzz_chosen(input))
            fputs("accepted\n", stderr);
        else
            fprintf(stderr, "refused: %s\n", last_refusal.message);
        exact_free(input);
        buffer_free(&content);
    }
    return 0;
}
