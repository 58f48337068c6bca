#!/usr/bin/env bash
# services.sh watch | check | interrupt
# Holds tools/apt/install.sh to its promise: no server is started or enabled, and what the user had
# is left alone. It changes the system, so it is only for those of `./run fresh`.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
in_fresh_system
export DEBIAN_FRONTEND=noninteractive

servers=(haproxy nginx postgresql redis-server)
policy=/usr/sbin/policy-rc.d
requests=/var/log/service-requests

# Plays a user who has a policy-rc.d. It notes each attempt to start a service, and refuses it.
watch() {
    printf '#!/bin/sh\necho "$*" >>%s\nexit 101\n' "$requests" >"$policy"
    chmod +x "$policy"
    cp "$policy" /root/policy-rc.d
    : >"$requests"
}

starts_at_boot() {
    compgen -G "/etc/rc[2-5].d/S??$1" >/dev/null ||
        compgen -G "/etc/systemd/system/*.wants/$1.service" >/dev/null
}

nothing_was_started() {
    cmp -s "$policy" /root/policy-rc.d || fail "the user's policy-rc.d was changed"
    if grep -F "${servers[@]/#/-e}" "$requests"; then
        fail "a package tried to start, stop or reload a server"
    fi
}

# is_installed_but_off SERVICE
is_installed_but_off() {
    [[ -x /etc/init.d/$1 ]] || fail "$1 was not installed"
    ! starts_at_boot "$1" || fail "$1 would start at the next boot"
}

check() {
    local server
    nothing_was_started
    for server in "${servers[@]}"; do is_installed_but_off "$server"; done
    ! compgen -G '/etc/postgresql/*/*' || fail "a PostgreSQL cluster was made"
}

# The user has nginx. nginx-light would reload it, and Redis is new. The installer is killed
# outright as soon as dpkg is at work.
interrupt() {
    local installer
    apt-get -qq install --yes --no-install-recommends nginx >/dev/null
    if ! starts_at_boot nginx || ! grep -q nginx "$requests"; then
        fail "these checks are blind: they did not see a plain apt-get enable and start nginx"
    fi
    : >"$requests"

    setsid "$root/tools/apt/install.sh" nginx-light redis-server >/dev/null &
    installer=$!
    until grep -q redis-tools /var/log/dpkg.log; do
        kill -0 "$installer" || fail "the installer ended before it was interrupted"
        sleep 0.02
    done
    kill -KILL -- "-$installer"
    wait "$installer" 2>/dev/null || true
    # This waits for dpkg's lock, and would finish a package that had been left half installed.
    apt-get -qq -o DPkg::Lock::Timeout=300 install --yes >/dev/null
    nothing_was_started
    is_installed_but_off redis-server
    starts_at_boot nginx || fail "the user's own nginx was disabled"

    apt-get -qq install --yes --reinstall redis-server >/dev/null
    ! starts_at_boot redis-server || fail "an upgrade enabled redis-server"
}

case ${1:-} in
    watch | check | interrupt) "$1" ;;
    *) fail "usage: services.sh watch | check | interrupt" ;;
esac
