#!/usr/bin/env bash
# install.sh PACKAGE...
# Installs Debian packages, as root, without starting or enabling the servers that the tests use.
#
# Debian's packages do both as they are configured. The usual cure, a policy-rc.d, is a file of the
# whole machine: it would displace the user's own, and outlive a script that is killed. Here only
# this one run of dpkg is changed, by a folder of stand-ins at the head of its PATH.
set -euo pipefail
here=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")
system_path=/usr/sbin:/usr/bin:/sbin:/bin
export PATH=$here/stand-ins:$system_path DEBIAN_FRONTEND=noninteractive
apt=(apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 -o "DPkg::Path=$PATH")
install=("${apt[@]}" install --yes --no-install-recommends --no-remove)

# is_users_own SERVICE PACKAGE: whether the machine has the service, from Debian or made by hand.
is_users_own() {
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$2" 2>/dev/null) == installed ||
        -f /etc/systemd/system/$1.service ]]
}

new_services() {
    is_users_own haproxy haproxy || echo haproxy
    is_users_own nginx nginx || echo nginx
    is_users_own postgresql postgresql-common || echo postgresql
    is_users_own redis-server redis-server || echo redis-server
}

unpack_and_configure() {
    local status=0 service
    NEW_SERVICES=$(new_services | xargs)
    export NEW_SERVICES
    "${install[@]}" "$@" || status=$?
    # A package that was removed but not purged finds its old links, and would start at boot.
    for service in $NEW_SERVICES; do
        if compgen -G "/etc/rc2.d/S??$service" >/dev/null; then
            update-rc.d "$service" disable || status=$?
        fi
    done
    return "$status"
}

if [[ $(command -v invoke-rc.d) != "$here/stand-ins/invoke-rc.d" ]]; then
    echo "$0: cannot put $here/stand-ins on PATH; does its name have a colon?" >&2
    exit 1
fi

if [[ $1 == --downloaded ]]; then
    unpack_and_configure "${@:2}"
    exit
fi

# One unreachable source fails the update, though the others may have all that is needed.
"${apt[@]}" update || echo "apt-get update failed; trying the lists at hand" >&2
"${install[@]}" --download-only "$@"

# A package left half installed would be finished by the user's next apt-get, with no stand-ins.
# So the rest has a session and a log of its own, and neither Ctrl-C nor a closed terminal ends it.
log=$(mktemp --tmpdir latticegate-install.XXXXXX)
trap 'echo "The packages are being installed; that goes on to its end. Its log is $log" >&2
      exit 130' INT TERM
setsid --fork --wait bash "$here/install.sh" --downloaded "$@" </dev/null &>"$log" &
status=0
wait $! || status=$?
((status == 0)) || tail -n 30 "$log" >&2
rm -f "$log"
exit "$status"
