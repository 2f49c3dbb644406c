#include "cli/tls_files.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <string.h>

enum { MAX_PEM_BYTES = 1 << 20 };

static bool read_pem(buffer *text, const char *path, const char *flag, const char *label,
                     fault *problem)
{
    if (!buffer_reserve(text, MAX_PEM_BYTES)) {
        return fault_out_of_memory(problem);
    }
    FILE *stream = fopen(path, "rb");
    text->size = stream ? fread(text->data, 1, MAX_PEM_BYTES, stream) : 0;
    text->data[text->size] = '\0';
    const bool ok = (stream && !ferror(stream)) ||
                    REFUSE(problem, "cannot read %s %s: %s", flag, path, strerror(errno));
    if (stream) {
        fclose(stream);
    }
    return ok && (strstr(text->data, label) ||
                  REFUSE(problem, "%s %s holds no %s; give a PEM file", flag, path, label));
}

/* libmicrohttpd would refuse a bad pair too, but without the reason. */
static bool check_pair(const tls_files *files, fault *problem)
{
    gnutls_certificate_credentials_t pair = NULL;
    if (gnutls_certificate_allocate_credentials(&pair) < 0) {
        return fault_out_of_memory(problem);
    }
    const gnutls_datum_t certificate = {(unsigned char *)files->certificate.data,
                                        (unsigned)files->certificate.size};
    const gnutls_datum_t key = {(unsigned char *)files->key.data, (unsigned)files->key.size};
    const int status =
        gnutls_certificate_set_x509_key_mem(pair, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(pair);
    return status >= 0 || REFUSE(problem,
                                 "cannot use --tls-certificate with --tls-key: %s Give a "
                                 "certificate and its own key, unencrypted.",
                                 gnutls_strerror(status));
}

bool tls_files_read(tls_files *files, const options *given, fault *problem)
{
    if (!given->tls_certificate != !given->tls_key) {
        return REFUSE(problem, "give both --tls-certificate and --tls-key, or neither");
    }
    return !given->tls_key ||
           (read_pem(&files->certificate, given->tls_certificate, "--tls-certificate",
                     "CERTIFICATE", problem) &&
            read_pem(&files->key, given->tls_key, "--tls-key", "PRIVATE KEY", problem) &&
            check_pair(files, problem));
}

void tls_files_free(tls_files *files)
{
    buffer_free(&files->certificate);
    buffer_free(&files->key);
}
