#!/usr/bin/env bash
# Runs every static check, even after one has failed. Needs a complete build in build/.
set -euo pipefail
root=$(readlink -f "$(dirname "${BASH_SOURCE[0]}")/../..")
# shellcheck source=tools/common.sh
source "$root/tools/common.sh"
cd "$root"

# files_named PATTERN: the project's own files, committed or not.
files_named() {
    find . \( -path ./build -o -path './build-*' -o -path './.*' -o -name node_modules \) -prune \
        -o -type f -name "$1" -printf '%P\n' | sort
}

failed=()
check() {
    say "$1"
    "${@:2}" || failed+=("$1")
}

mapfile -t cxx < <(files_named '*.[ch]pp')
mapfile -t sources < <(files_named '*.cpp')
mapfile -t scripts < <(files_named '*.sh')
mapfile -t modules < <(files_named '*.py')

check clang-format clang-format-19 --dry-run --Werror "${cxx[@]}"
check shellcheck shellcheck --external-sources run .ci/run etc/debian/p* "${scripts[@]}"
check flake8 "${python[@]}" -m flake8 "${modules[@]}"
check mypy "${python[@]}" -m mypy --strict --cache-dir build/mypy tools
check eslint node_modules/.bin/eslint --config tools/lint/eslint.config.js --max-warnings 0 gateway/web
check typescript node_modules/.bin/tsc --project tools/lint
# Huge pages spare clang most of its page faults, which are dear in a virtual machine.
check "clang-tidy and includes" env GLIBC_TUNABLES=glibc.malloc.hugetlb=1 \
    "${python[@]}" -m tools.lint.analyse build "${sources[@]}"

((${#failed[@]} == 0)) || fail "lint failed: $(printf '[%s] ' "${failed[@]}")"
say "Lint found nothing"
