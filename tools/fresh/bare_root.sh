# shellcheck shell=bash
# Makes bare Debian 12 systems in folders, and runs commands in them. Needs root.
#
# Every mount is made in a private namespace that ends with its command. Seen from here a system is
# therefore a plain folder at all times, and removing it cannot reach this machine's /dev.
: "${root:?}"

private=(unshare --mount --propagation private --pid --fork --kill-child)
certificates=/etc/host-certificates.crt

# This machine's sources of Debian 12, without third parties'. With none, mmdebstrap has its own.
# shellcheck disable=SC2016  # The $(...) are apt's.
debian_sources() {
    apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT) $(CODENAME)' \
        'Origin: Debian' 'Created-By: Packages' 'Component: main' |
        awk '$5 ~ /^bookworm(-updates|-security)?$/ { print $1, $2, $3, $4 }' | sort -u
}

# How this machine's apt reaches them: proxies, retries and checks of dates.
apt_settings() {
    apt-config dump --no-empty --format '%f "%v";%n' |
        grep -iE '^Acquire::(https?::(Proxy|Timeout)(::| )|Retries|Check-|ForceIPv)' || true
}

npm_settings() {
    local key value
    echo "cafile=$certificates"
    command -v npm >/dev/null || return 0
    for key in registry proxy https-proxy; do
        value=$(npm config get "$key" 2>/dev/null) || continue
        [[ $value == null ]] || echo "$key=$value"
    done
}

# make_bare_root FOLDER: a system with apt and no more, and a clone of the checkout in /src.
make_bare_root() {
    local system=$1 sources bundle=${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}
    mapfile -t sources < <(debian_sources)
    apt_settings >"$system.apt.conf"
    isolated mmdebstrap --quiet --mode=root --variant=apt --aptopt="$system.apt.conf" \
        bookworm "$system" "${sources[@]}" || fail "mmdebstrap could not make a Debian 12"
    touch "$system/etc/latticegate-fresh"
    cp --dereference /etc/hosts "$system/etc/hosts"
    # A proxy or a mirror may have a certificate that only this machine trusts.
    cat "$bundle" ${NODE_EXTRA_CA_CERTS:+"$NODE_EXTRA_CA_CERTS"} >"$system$certificates"
    echo "Acquire::https::CAInfo \"$certificates\";" >"$system/etc/apt/apt.conf.d/99certificates"
    npm_settings >"$system/root/.npmrc"
    git -c advice.detachedHead=false clone --quiet --no-hardlinks "$root" "$system/src"
}

# isolated COMMAND...: its mounts and all its processes end with it, or with this script.
isolated() {
    setpriv --pdeathsig KILL "${private[@]}" --mount-proc "$@" </dev/null &
    wait $! # Unlike a command in the foreground, this lets a trap run at once.
}

# inside FOLDER COMMAND...: runs it in /src, with none of this environment but the proxies.
inside() {
    local proxies
    mapfile -t proxies < <(env | grep -iE '^(https?|no)_proxy=')
    # shellcheck disable=SC2016  # For the inner shell.
    isolated sh -ec '
        mount -t proc proc "$0/proc"
        mount -t sysfs -o ro sysfs "$0/sys"
        mount --rbind /dev "$0/dev"
        mount -t tmpfs tmpfs "$0/dev/shm"
        chroot "$0" env --ignore-environment --chdir=/src --default-signal "$@"
        exit' "$1" PATH=/usr/sbin:/usr/bin:/sbin:/bin HOME=/root "${proxies[@]}" "${@:2}"
}
