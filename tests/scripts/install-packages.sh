#!/bin/sh
# usage: install-packages.sh [--only-check] GROUP...
# Installs the Debian packages that the groups need and this machine lacks. It never removes one.
set -eu

packages_of() {
    case $1 in
    build)
        echo gcc libc6-dev libgnutls28-dev libtasn1-6-dev libjson-c-dev libcurl3-gnutls libunistring-dev \
            libsqlite3-dev libpq-dev libmicrohttpd-dev libcsv-dev libzip-dev libexpat1-dev libinih-dev
        # The packages with libcurl's headers conflict, and any one of them will do.
        is_installed libcurl4-openssl-dev || is_installed libcurl4-nss-dev || echo libcurl4-gnutls-dev
        ;;
    test)
        echo check pkgconf openssl gnutls-bin secsipidx softhsm2 strace python3 python3-cryptography \
            python3-pyasn1-modules python3-openpyxl python3-acme python3-yaml python3-jsonschema chromium \
            postgresql nginx mandoc zsh bash-completion
        ;;
    lint) echo clang-format clang-tidy shellcheck python3-flake8 ;;
    bench)
        echo time wrk libsecsipid1 kamailio kamailio-utils-modules kamailio-json-modules kamailio-extra-modules \
            sip-tester
        ;;
    deb) echo build-essential debhelper lintian systemd git ;;
    fuzz) echo clang libclang-rt-dev ;;
    coverage) echo gcovr ;;
    esac
}

is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        env DEBIAN_FRONTEND=noninteractive "$@"
    elif command -v sudo >/dev/null; then
        sudo env DEBIAN_FRONTEND=noninteractive "$@"
    else
        echo "That needs root, and there is no sudo. As root, run: apt-get install$missing" >&2
        exit 1
    fi
}

only_check=false
if [ "${1:-}" = --only-check ]; then
    only_check=true
    shift
fi
command -v dpkg-query >/dev/null || exit 0 # not Debian: the compiler will say what is missing

missing=
for group in "$@"; do
    for package in $(packages_of "$group"); do
        is_installed "$package" || missing="$missing $package"
    done
done
[ -n "$missing" ] || exit 0

if $only_check; then
    echo "These Debian packages seem to be missing:$missing" >&2
    echo "If the build fails, install them, or run 'make demo' or 'make check', which do." >&2
    exit 0
fi
echo "Installing the Debian packages that are missing:$missing"
as_root apt-get update --quiet=2 || echo "The package lists could not be updated; trying those at hand." >&2
# shellcheck disable=SC2086 # one word for each package
as_root apt-get install --quiet=2 --yes --no-remove --no-install-recommends $missing
