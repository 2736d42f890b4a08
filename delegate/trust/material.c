#include "delegate/trust/material.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tnlist/base/array.h"
#include "tnlist/base/file.h"
#include "tnlist/base/limits.h"
#include "tnlist/base/pem.h"
#include "tnlist/import/import.h"

/* Which files of a folder count, so that renaming one to "root.pem.old" withdraws it. Digits are OpenSSL's links. */
struct file_type {
    const char *patterns[7]; /* NULL after the last */
    const char *description;
};

static const struct file_type certificate_files = {{"*.pem", "*.crt", "*.cer", "*.cert", "*.der", "*.[0-9]"},
                                                   ".pem, .crt, .cer or .der"};
static const struct file_type crl_files = {{"*.crl", "*.pem", "*.der", "*.r[0-9]"}, ".crl, .pem or .der"};

/* Not one extended pattern: that allocates, and without memory matches nothing, which would leave out a CRL. */
static bool has_type(const char *name, const struct file_type *type)
{
    for (const char *const *pattern = type->patterns; *pattern != NULL; pattern++)
        if (fnmatch(*pattern, name, FNM_CASEFOLD | FNM_PERIOD) == 0)
            return true;
    return false;
}

static bool is_folder(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool list_folder(const char *name, const struct file_type *type, struct strings *paths, struct error *error)
{
    struct dirent **found = NULL;
    int count = scandir(name, &found, NULL, alphasort);
    size_t before = paths->count;
    char path[PATH_MAX];
    bool ok = count >= 0 || (errno == ENOMEM ? fail_memory(error)
                                             : fail(error, REASON_FILE_ERROR, "cannot list the folder %s", name));

    for (int i = 0; i < count; i++) {
        if (ok && has_type(found[i]->d_name, type))
            ok = path_join(name, found[i]->d_name, path, error) && strings_add(paths, bytes_of(path), error);
        free(found[i]);
    }
    free(found);
    return ok && (paths->count > before || fail(error, REASON_INPUT_INVALID,
                                                "the folder %s has no file that ends in %s", name, type->description));
}

static bool list_files(const struct strings *names, const struct file_type *type, struct strings *paths,
                       struct error *error)
{
    bool ok = true;

    for (size_t i = 0; ok && i < names->count; i++)
        ok = is_folder(names->items[i]) ? list_folder(names->items[i], type, paths, error)
                                        : strings_add(paths, bytes_of(names->items[i]), error);
    return ok;
}

static bool load_certificates(const struct strings *names, struct chain *certificates, struct error *error)
{
    struct strings paths = {0};
    bool ok = list_files(names, &certificate_files, &paths, error);

    for (size_t i = 0; ok && i < paths.count; i++)
        ok = chain_load(paths.items[i], certificates, error);
    strings_free(&paths);
    return ok;
}

static bool add_crl(struct bytes der, struct material *material, struct error *error)
{
    struct shared_crl *crls = array_grow(material->crls, material->crl_count, sizeof *crls);

    if (crls == NULL)
        return fail_memory(error);
    material->crls = crls;

    struct shared_crl *added = &crls[material->crl_count++];
    atomic_init(&added->verified_key, NULL);
    return crl_parse(der, &added->crl, error);
}

static bool add_crls(struct bytes content, struct material *material, struct error *error)
{
    struct buffer der = {0};
    struct bytes one;
    bool ok = pem_extract(content, "CRL", &der, error);

    for (struct bytes rest = buffer_bytes(&der); ok && der_read_encoding(&rest, DER_SEQUENCE, &one);)
        ok = add_crl(one, material, error);
    buffer_free(&der);
    return ok;
}

static bool load_crls(const struct strings *names, struct material *material, struct error *error)
{
    struct strings paths = {0};
    struct buffer content = {0};
    bool ok = list_files(names, &crl_files, &paths, error);

    for (size_t i = 0; ok && i < paths.count; i++) {
        ok = file_read(paths.items[i], LIMIT_CRL_SIZE, &content, error) &&
             (add_crls(buffer_bytes(&content), material, error) ||
              fail_in(error, "%s", file_display_name(paths.items[i])));
        buffer_free(&content);
    }
    strings_free(&paths);
    return ok;
}

static void destroy(struct cached *value)
{
    struct material *material = (struct material *)value;

    spc_map_free(&material->spc_map);
    for (size_t i = 0; i < material->crl_count; i++)
        shared_crl_free(&material->crls[i]);
    free(material->crls);
    chain_free(&material->crl_signers);
    chain_free(&material->intermediates);
    chain_free(&material->third_party_anchors);
    chain_free(&material->anchors);
    free(material);
}

bool material_load(const struct trust_files *files, struct material **material, struct error *error)
{
    struct material *made = calloc(1, sizeof *made);

    *material = NULL;
    if (made == NULL)
        return fail_memory(error);
    cached_init(&made->cached, destroy);

    bool ok = load_certificates(&files->anchors, &made->anchors, error) &&
              load_certificates(&files->third_party_anchors, &made->third_party_anchors, error) &&
              load_certificates(&files->intermediates, &made->intermediates, error) &&
              load_certificates(&files->crl_signers, &made->crl_signers, error) &&
              load_crls(&files->crls, made, error) &&
              (files->spc_map == NULL || spc_map_load(files->spc_map, &made->spc_map, error));
    if (ok)
        *material = made;
    else
        destroy(&made->cached);
    return ok;
}
