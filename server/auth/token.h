/* Bearer tokens: "tb_" and 256 random bits in base64url. The store has only their hashes. */
#pragma once

#include "base/fault.h"
#include "store/records.h"

enum { TOKEN_SIZE = 47 };

/* Call once before the rest. */
bool token_prepare(fault *problem);
void token_create(char token[TOKEN_SIZE]);
/* SHA-256 in hexadecimal. A token is too random to be guessed, so its hash needs no salt or
 * stretching, and the time taken to look the hash up tells nothing of use. */
void digest_of(char digest[DIGEST_SIZE], const char *bytes, size_t size);
/* Hashes the token in an Authorization header. False if `header` is NULL or holds none. */
bool token_hash_bearer(char hash[DIGEST_SIZE], const char *header);
