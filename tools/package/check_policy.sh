#!/usr/bin/env bash
# check_policy.sh DEB
# Holds the package to Debian's standards: no error from lintian, and a hardened program.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
deb=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

say "Running lintian"
# The project has no licence yet, and so no copyright file.
lintian --no-cfg --allow-root --fail-on error --suppress-tags no-copyright-file "$deb" ||
    fail "lintian found errors in $deb"

say "Checking the hardening"
dpkg-deb --extract "$deb" "$scratch"
elf=$(LC_ALL=C readelf --wide --program-headers --dynamic --dyn-syms "$scratch/usr/bin/latticegate")
lacking=()

# expect PROTECTION PATTERN
expect() {
    grep -qE "$2" <<<"$elf" || lacking+=("$1")
}

expect "position independence" 'FLAGS_1.* PIE'
expect "the stack protector" ' __stack_chk_fail'
expect "fortified functions" ' __[a-z]+_chk@'
expect "read-only relocations" 'GNU_RELRO'
expect "immediate binding" 'BIND_NOW|FLAGS_1.* NOW'
expect "a stack that cannot be executed" 'GNU_STACK.* RW '
((${#lacking[@]} == 0)) || fail "the packaged program lacks $(printf '[%s] ' "${lacking[@]}")"
