#include "ca/hierarchy/anchor_file.h"

#include "policy/x509/chain.h"
#include "tnlist/base/file.h"
#include "tnlist/base/pem.h"

bool anchor_file_add(const char *folder, const char *name, struct bytes der, struct error *error)
{
    struct chain anchors = {0};
    struct buffer pem = {0};
    char path[PATH_MAX];
    bool ok = path_join(folder, name, path, error) && (!file_exists(path) || chain_load(path, &anchors, error));

    for (size_t i = 0; i < anchors.count; i++)
        pem_write(&pem, "CERTIFICATE", anchors.items[i].der);
    pem_write(&pem, "CERTIFICATE", der);
    ok = ok && buffer_check(&pem, error) && file_write(path, buffer_bytes(&pem), FILE_PUBLIC, error);
    buffer_free(&pem);
    chain_free(&anchors);
    return ok;
}
