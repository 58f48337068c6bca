# shellcheck shell=bash
# Installs the missing packages of etc/packages.txt and package-lock.json.
: "${root:?}"

# listed_packages SECTION...
listed_packages() {
    awk -v wanted=" $* " '
        { sub(/#.*/, "") }
        /^\[/ { chosen = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
        chosen && NF { print $1 }' "$root/etc/packages.txt" | sort -u
}

installed_packages() {
    dpkg-query --show --showformat='${db:Status-Status} ${Package}\n' |
        awk '$1 == "installed" { print $2 }' | sort -u
}

# need_packages SECTION...
need_packages() {
    local missing as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian: install the equivalents of $(listed_packages "$@" | xargs)"
        return
    fi
    mapfile -t missing < <(comm -23 <(listed_packages "$@") <(installed_packages))
    ((${#missing[@]})) || return 0

    local advice="As root, run: apt-get update && apt-get install ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "packages are missing and there is no sudo. $advice"
        as_root=(sudo)
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0)
    say "Installing ${missing[*]}"
    # One unreachable source fails the update, though the others may have all that is needed.
    "${apt[@]}" update </dev/null || say "apt-get update failed; trying the lists at hand"
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" </dev/null >/dev/null ||
        fail "could not install the packages, which are named for Debian 12. $advice"
}

# Installs what package-lock.json lists into node_modules, unless that is up to date.
need_node_modules() {
    local stamp=$root/node_modules/.installed-lock.json
    cmp -s "$root/package-lock.json" "$stamp" && command -v node >/dev/null && return
    # Debian's npm conflicts with a Node.js from elsewhere, which brings its own.
    command -v npm >/dev/null || need_packages node
    say "Installing the npm packages of package-lock.json"
    (cd "$root" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error </dev/null >&2) ||
        fail "could not install the npm packages. In $root, run: npm ci"
    cp "$root/package-lock.json" "$stamp"
}
