#include "auth/token.h"

#include <sodium.h>
#include <string.h>
#include <strings.h>

enum { RANDOM_BYTES = 32 };

bool token_prepare(fault *problem)
{
    return sodium_init() >= 0 ||
           fault_set(problem, 503, "unavailable", "", "libsodium cannot start");
}

void token_create(char token[TOKEN_SIZE])
{
    static const char prefix[] = "tb_";
    const size_t length = sizeof prefix - 1;
    unsigned char bytes[RANDOM_BYTES];
    randombytes_buf(bytes, sizeof bytes);
    memcpy(token, prefix, sizeof prefix);
    sodium_bin2base64(token + length, TOKEN_SIZE - length, bytes, sizeof bytes,
                      sodium_base64_VARIANT_URLSAFE_NO_PADDING);
}

void digest_of(char digest[DIGEST_SIZE], const char *bytes, size_t size)
{
    unsigned char hash[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(hash, (const unsigned char *)bytes, size);
    sodium_bin2hex(digest, DIGEST_SIZE, hash, sizeof hash);
}

bool token_hash_bearer(char hash[DIGEST_SIZE], const char *header)
{
    static const char scheme[] = "Bearer ";
    if (!header || strncasecmp(header, scheme, sizeof scheme - 1) != 0) {
        return false;
    }
    const char *token = header + sizeof scheme - 1;
    token += strspn(token, " ");
    size_t length = strlen(token);
    while (length > 0 && strchr(" \t", token[length - 1])) {
        length--;
    }
    digest_of(hash, token, length);
    return length > 0;
}
