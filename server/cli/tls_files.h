/* The certificate and key that the flags name. */
#pragma once

#include "cli/options.h"

/* PEM text. Both are empty without TLS. */
typedef struct {
    buffer certificate, key;
} tls_files;

/* Reads both, and checks that they belong together. Free `files` whatever the outcome. */
bool tls_files_read(tls_files *files, const options *given, fault *problem);
void tls_files_free(tls_files *files);
