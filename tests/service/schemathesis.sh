#!/bin/sh
# Checks a daemon of its own against the OpenAPI document, with generated requests.
# Usage: tests/service/schemathesis.sh BINARY [SCHEMATHESIS FLAG]...
# SCHEMATHESIS_SECONDS sets the time budget.
set -eu

program=$(realpath "$1")
shift
root=$(realpath "$(dirname "$0")/../..")
tools=$root/build/schemathesis
if [ ! -x "$tools/bin/schemathesis" ]; then
    /usr/bin/python3 -m venv "$tools"
    "$tools/bin/pip" install --quiet 'schemathesis==4.32.5'
fi

folder=$(mktemp -d)
daemon=
trap '[ -z "$daemon" ] || kill "$daemon"; wait; rm -rf "$folder"' EXIT
trap 'exit 1' INT TERM
cd "$folder"

token=$("$program" token add tester --store store.db)
: > log
"$program" serve --listen 127.0.0.1:0 --store store.db --workers 1 --time-limit 200ms \
    --max-memory 128M --grace 0 2> log &
daemon=$!
until address=$(grep -o -m 1 'http://127.0.0.1:[0-9]*' log); do
    kill -0 "$daemon" || { cat log; exit 1; }
    sleep 0.1
done

# The generator cannot follow unevaluatedProperties, so it gets request schemas without them, and
# sends more bodies that must be refused.
cp "$root"/schema/*.json .
"$tools/bin/python" - job.schema.json distribution.schema.json << 'END'
import json, pathlib, sys
def drop(members):
    return {key: value for key, value in members.items() if key != "unevaluatedProperties"}
for path in map(pathlib.Path, sys.argv[1:]):
    path.write_text(json.dumps(json.loads(path.read_text(), object_hook=drop)))
END

# A job that fits the schema may still be refused, so acceptance is not among the checks.
checks=not_a_server_error,status_code_conformance,content_type_conformance
checks=$checks,response_headers_conformance,response_schema_conformance,ignored_auth,use_after_free
timeout 600 "$tools/bin/schemathesis" run openapi.json --url "$address" --checks "$checks" \
    --header "Authorization: Bearer $token" --seed 1 --suppress-health-check all \
    --phases examples,fuzzing,stateful --max-examples 15 --max-time "${SCHEMATHESIS_SECONDS:-90}" "$@"
kill "$daemon"
wait "$daemon"
daemon=
