/* Who is calling. The store is asked every time, so that a revocation holds at once. */
#include "api/api.h"
#include "auth/token.h"
#include "http/server.h"

#include <string.h>

_Static_assert((int)OWNER_SIZE <= (int)MAX_CALLER_SIZE, "a token's name must fit in a caller");

static void challenge(exchange *call, bool presented)
{
    if (presented) {
        reply_refuse(call, 401, "unauthorized",
                     "The token is unknown or has been revoked. Ask the operator for a new one.");
    } else {
        reply_refuse(call, 401, "unauthorized",
                     "This route needs a token. Send the header \"Authorization: Bearer TOKEN\"; "
                     "\"tensorbit token add NAME\" makes one.");
    }
    reply_header(call, "WWW-Authenticate", "Bearer realm=\"tensorbit\"%s",
                 presented ? ", error=\"invalid_token\"" : "");
}

static void identify(exchange *call)
{
    const service *app = call->application;
    token_record token = {0};
    char hash[DIGEST_SIZE] = "";
    const bool presented = token_hash_bearer(hash, exchange_header(call, "Authorization"));
    bool guarded = true;
    const store_status status = store_get_token(app->db, hash, &token, &guarded);
    if (status == STORE_OK) {
        memcpy(call->caller.name, token.name, sizeof token.name);
        call->caller.known = true;
        call->caller.admin = token.admin;
    } else if (status != STORE_MISSING) {
        api_check(call, status, "token");
    } else if (!guarded && app->settings.open_when_no_tokens) {
        call->caller.admin = true;
    } else {
        challenge(call, presented);
    }
}

static void resume(exchange *call)
{
    (void)call;
}

void api_admit(exchange *call)
{
    if (!call->matched->open) {
        exchange_offload(call, identify, resume);
    }
}
