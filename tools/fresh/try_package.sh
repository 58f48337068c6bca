#!/usr/bin/env bash
# try_package.sh [install]
# Installs /tmp/latticegate.deb, runs the commands of its systemd unit by hand, and purges it.
# It changes the system, so it is only for those of `./run fresh`.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
in_fresh_system
export DEBIAN_FRONTEND=noninteractive

apt-get -qq update
apt-get -qq install --yes --no-install-recommends /tmp/latticegate.deb >/dev/null
[[ ${1:-} != install ]] || exit 0

# unit_commands KEY
unit_commands() {
    sed -n "s/^$1=//p" /lib/systemd/system/latticegate.service
}

# finds DATABASE: asks the running service over SRU, with the one client that the system has.
finds() {
    local _
    for _ in {1..100}; do
        latticegate search -d "http://127.0.0.1:$port/sru/$1" dc.title=persuasion 2>&1 |
            grep Persuasion >/dev/null && return
        sleep 0.2
    done
    fail "the service did not find the record in $1: $(cat /tmp/service.log)"
}

add_database() {
    echo "url = \"file:$root/tools/package/record.xml\"" >"/etc/latticegate/databases/$1.toml"
}

# The network is this machine's, where the usual port may be taken.
port=9210
while (: <"/dev/tcp/127.0.0.1/$port") 2>/dev/null; do port=$((port + 1)); done

add_database first
mkdir -p /var/lib/latticegate # The unit's StateDirectory.
sh -c "exec $(unit_commands ExecStart) --listen 127.0.0.1:$port" &>/tmp/service.log &
service=$!
finds first

add_database second
MAINPID=$service sh -ec "$(unit_commands ExecReload)" || fail "the unit's reload failed"
finds second

kill "$service"
wait "$service" || fail "the service did not stop cleanly: $(cat /tmp/service.log)"
rm /etc/latticegate/databases/{first,second}.toml
apt-get -qq purge --yes latticegate >/dev/null
[[ ! -e /etc/latticegate ]] || fail "purging the package left /etc/latticegate"
