#!/usr/bin/env bash
# check_install.sh BUILD_FOLDER DEB
# Proves that the package and `cmake --install` each give a program that needs no checkout. Both
# are laid out in a temporary folder, so the system is not touched.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
build=$(readlink -f "$1")
deb=$(readlink -f "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp "$root/tools/package/record.xml" records.xml

# check_tree PREFIX CONFIGURATION UNIT
check_tree() {
    local program=$1/bin/latticegate configuration=$2 file answer
    for file in "$program" "$configuration/latticegate.toml" "$3" \
        "$1/share/man/man1/latticegate.1.gz" \
        "$1/share/doc/latticegate/docs/internals/development.md" \
        "$1/share/latticegate/examples/lattice.toml"; do
        [[ -s $file ]] || fail "$file was not installed"
    done
    if grep -F "$root/" <(strings --data "$program"); then
        fail "$program refers to the checkout"
    fi

    cp "$1"/share/latticegate/examples/databases/{sru,z3950}.toml "$configuration/databases"
    echo "url = \"file:$scratch/records.xml\"" >"$configuration/databases/own.toml"
    env -i "$program" check -c "$configuration"
    answer=$(env -i "$program" search -c "$configuration" -d own --format json dc.title=persuasion)
    [[ $answer == *'"sample-1"'* ]] || fail "$program did not find the record: $answer"
}

say "Trying the package"
apt-get -qq install --simulate "$deb" >/dev/null || fail "apt cannot install $deb"
dpkg-deb --extract "$deb" deb
check_tree deb/usr deb/etc/latticegate deb/lib/systemd/system/latticegate.service
grep -qxF 'ExecStart="/usr/bin/latticegate" serve -c "/etc/latticegate"' \
    deb/lib/systemd/system/latticegate.service || fail "the package's unit has the wrong paths"

say "Trying cmake --install"
cmake --install "$build" --prefix "$scratch/local" >/dev/null
check_tree local local/etc/latticegate local/lib/systemd/system/latticegate.service
