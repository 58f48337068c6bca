#!/usr/bin/env bash
# Stands in, under their names, for the commands with which a package starts and enables a service.
# NEW_SERVICES names the servers that the machine did not have; see install.sh.
set -euo pipefail
command=${0##*/}

real() {
    PATH=${PATH#*:} exec "$command" "$@"
}

# mentions "SERVICE..." ARGUMENT...
mentions() {
    local argument
    for argument in "${@:2}"; do
        [[ " $1 " != *" ${argument%.service} "* ]] || return 0
    done
    return 1
}

case $command in
    pg_createcluster) exit 0 ;;
    invoke-rc.d | deb-systemd-invoke)
        # Nor is one of the user's own started, stopped or reloaded.
        if mentions "haproxy nginx postgresql redis-server" "$@"; then exit 0; fi
        ;;
    # These two record the service as disabled. Without a record, an upgrade would enable it.
    update-rc.d)
        if [[ ${2:-} == defaults ]] && mentions "${NEW_SERVICES:-}" "$1"; then
            real "$1" defaults-disabled
        fi
        ;;
    deb-systemd-helper)
        if [[ ${1:-} == enable ]] && mentions "${NEW_SERVICES:-}" "${@:2}"; then
            real update-state "${@:2}"
        fi
        ;;
esac
real "$@"
