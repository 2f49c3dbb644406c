#!/bin/sh
# Builds the container image on a base made from this machine's Debian sources, follows the first
# run of docs/install.md, and then purges the package inside it. Needs root, and no container engine.
# Usage, from the top of the checkout: tests/package/image.sh FOLDER
set -eu

mkdir -p "$1"
folder=$(realpath "$1")
work=$folder/work
runner=

fail() {
    echo "$0: $*" >&2
    exit 1
}

builder() {
    buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run" "$@"
}

inside() {
    builder run --isolation chroot --volume "$work/store:/var/lib/tensorbit" "$@"
}

make_base() {
    [ ! -f "$folder/base.tar" ] || return 0
    # shellcheck disable=SC2016 # apt expands these
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' \
        'Origin: Debian' 'Created-By: Packages' | sort -u >"$work/sources"
    [ -s "$work/sources" ] || fail "apt knows no Debian source; run apt-get update"
    suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    mmdebstrap --variant=minbase "$suite" "$work/base.tar" - <"$work/sources"
    mv "$work/base.tar" "$folder/base.tar"
}

make_image() {
    base=$(builder from scratch)
    builder add --quiet "$base" "$folder/base.tar" /
    builder config --env PATH=/usr/sbin:/usr/bin:/sbin:/bin "$base"
    builder commit --quiet --rm "$base" localhost/base
    # Only Docker's format has health checks.
    builder bud --isolation chroot --format docker --pull-never --build-arg BASE=localhost/base \
        --file docker/Dockerfile --tag localhost/tensorbit .
    builder inspect --type image localhost/tensorbit | jq -e '.Docker.config |
        .Entrypoint + .Cmd == ["tensorbit", "serve"] and .Volumes["/var/lib/tensorbit"] == {}
        and .Healthcheck.Test == ["CMD", "tensorbit", "health"]' >/dev/null ||
        fail "the image lacks its command, volume or health check"
}

# Chroot isolation shares this machine's network and process numbers: hence loopback, and the file
# by which the daemon is stopped.
start() {
    : >"$work/log"
    # shellcheck disable=SC2016 # the inner shell expands it
    inside --env TENSORBIT_LISTEN=127.0.0.1:0 "$container" \
        sh -c 'echo $$ >pid; exec tensorbit serve' 2>"$work/log" &
    runner=$!
    for _ in $(seq 600); do
        address=$(sed -n '/listening/s/.*\(127\.0\.0\.1:[0-9]*\).*/\1/p' "$work/log")
        [ -z "$address" ] || return 0
        sleep 0.1
    done
    fail "the daemon did not start: $(cat "$work/log")"
}

stop() {
    [ -n "$runner" ] || return 0
    stopping=$runner
    runner=
    kill "$(cat "$work/store/pid")"
    wait "$stopping"
}

# request PATH [CURL_ARGUMENT]...
request() {
    path=$1
    shift
    curl --silent --show-error --noproxy '*' --max-time 90 "$@" "http://$address$path"
}

healthy() {
    inside --env "TENSORBIT_LISTEN=$address" "$container" tensorbit health
}

[ "$(id -u)" -eq 0 ] || fail "run this as root"
rm -rf "$work"
mkdir "$work"
trap 'stop || true; rm -rf "$work"' EXIT
trap 'exit 1' INT TERM HUP

make_base
make_image
container=$(builder from --pull-never localhost/tensorbit)
# An engine gives a new volume the owner and mode of the image's folder.
cp -a "$(builder mount "$container")/var/lib/tensorbit" "$work/store"
[ "$(inside "$container" id -u)" = 10001 ] || fail "the image does not run as user 10001"

token=$(inside "$container" tensorbit token add admin --admin)
start
healthy || fail "the health check fails on a live daemon"
[ "$(request /v1/jobs --output /dev/null --write-out '%{http_code}')" = 401 ] ||
    fail "a request with no token was not refused"
job=$(request '/v1/jobs?wait=60' --oauth2-bearer "$token" --data-binary @examples/two-body.json |
    jq -er 'select(.status == "succeeded").id') || fail "the example job did not succeed"
stop || fail "the daemon did not stop cleanly: $(cat "$work/log")"

container=$(builder from --pull-never localhost/tensorbit)
start
[ "$(request "/v1/jobs/$job" --oauth2-bearer "$token" | jq -r .status)" = succeeded ] ||
    fail "a new container on the same volume does not have the job"
stop

inside --user 0 "$container" sh -ec 'test -f /etc/default/tensorbit; dpkg --purge tensorbit
    test ! -e /usr/bin/tensorbit; test ! -e /etc/default/tensorbit; test -s tensorbit.db' ||
    fail "purging must remove the program and its settings, and leave the store"
echo "The image ran the example job, and its store outlived the container and the package."
