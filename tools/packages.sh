# shellcheck shell=bash
# Installs the missing packages of etc/packages.txt and package-lock.json.
: "${root:?}"

# listed_packages SECTION...: a line for each package, with its alternatives after it.
listed_packages() {
    awk -v wanted=" $* " '
        { sub(/#.*/, ""); gsub(/\|/, " ") }
        /^\[/ { chosen = index(wanted, " " substr($1, 2, length($1) - 2) " "); next }
        chosen && NF { $1 = $1; print }' "$root/etc/packages.txt" | sort -u
}

# missing_packages SECTION...
missing_packages() {
    awk 'NR == FNR { if ($1 == "installed") installed[$2] = 1; next }
         { for (i = 1; i <= NF; i++) if ($i in installed) next; print $1 }' \
        <(dpkg-query --show --showformat='${db:Status-Status} ${Package}\n') <(listed_packages "$@")
}

# need_packages SECTION...
need_packages() {
    local missing as_root=()
    if ! command -v dpkg-query >/dev/null; then
        say "This is not Debian: install the equivalents of" \
            "$(listed_packages "$@" | cut -d ' ' -f 1 | xargs)"
        return
    fi
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]})) || return 0

    local install=("$root/tools/apt/install.sh" "${missing[@]}")
    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            fail "packages are missing and there is no sudo. As root, run: ${install[*]@Q}"
        as_root=(sudo)
    fi
    say "Installing ${missing[*]}"
    "${as_root[@]}" "${install[@]}" </dev/null >/dev/null ||
        fail "could not install the packages, which are named for Debian 12"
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
