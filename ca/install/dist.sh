#!/bin/bash
# usage: dist.sh FOLDER/NAME.tar.gz TIME
# Packs the sources under NAME/. The same sources give the same bytes, whoever packs them and whenever.
set -euo pipefail

tarball=$1 time=$2

# Without git, leave out the CA that `stirca init --dir ca` makes among the sources when it is tried here.
list_sources() {
    if git ls-files --error-unmatch GNUmakefile >/dev/null 2>&1; then
        git ls-files -z
    else
        find GNUmakefile README.md LICENSE .ci .clang-format .clang-tidy .flake8 .gitignore \
            ca/*/ delegate docs policy tests tnlist \( -name __pycache__ -o -path ca/keys/ \) -prune -o -type f -print0
    fi
}

mkdir -p "$(dirname "$tarball")"
trap 'rm -f "$tarball.new"' EXIT
list_sources | LC_ALL=C sort --zero-terminated |
    tar --create --format=gnu --null --no-recursion --hard-dereference --files-from=- \
        --transform="s,^,$(basename "$tarball" .tar.gz)/," --mtime="@$time" \
        --owner=0 --group=0 --numeric-owner --mode=a-s,u+rw,go=u,go-w |
    gzip --no-name --best >"$tarball.new"
mv "$tarball.new" "$tarball"
echo "Wrote $tarball"
