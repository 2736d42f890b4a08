#!/bin/sh
# usage: install.sh install|uninstall BUILD VERSION SONAME RELEASE_TIME
# For install.mk, which also sets STIRCA_PREFIX, STIRCA_LIBDIR, STIRCA_UNITDIR and STIRCA_DESTDIR.
set -eu

action=$1 build=$2 version=$3 soname=$4 release_time=$5
prefix=${STIRCA_PREFIX%/} destdir=$STIRCA_DESTDIR
libdir=$STIRCA_LIBDIR unitdir=$STIRCA_UNITDIR
share=$prefix/share docdir=$prefix/share/doc/stirca
made=

# One list serves both actions, so that uninstall removes just what install put there, and needs no build.
each_file() {
    put 755 "$build/stirca" "$prefix/bin"
    put 644 "$build/libstirca.so.$version" "$libdir"
    put_link "libstirca.so.$version" "$libdir/$soname"
    put_link "$soname" "$libdir/libstirca.so"
    put 644 "$build/libstirca.a" "$libdir"
    put 644 "$made/stirca.pc" "$libdir/pkgconfig"
    put 644 delegate/library/stirca.h "$prefix/include"
    put 644 "$made/libstirca.3" "$share/man/man3"
    put 644 "$made/stirca.1" "$share/man/man1"
    for name in $(basename --suffix=.c ca/cli/commands/*.c | tr _ -); do
        put 644 "$made/stirca-$name.1" "$share/man/man1"
    done
    put 644 "$made/stirca" "$share/bash-completion/completions"
    put 644 "$made/_stirca" "$share/zsh/site-functions"
    for name in $(basename --suffix=.in ca/install/systemd/stirca-*); do
        put 644 "$made/$name" "$unitdir"
    done
    put 644 ca/install/sysusers/stirca.conf "$prefix/lib/sysusers.d"
    put 644 README.md "$docdir"
    put 644 LICENSE "$docdir"
    for name in docs/*.*; do
        put 644 "$name" "$docdir/docs"
    done
}

put() {
    if [ "$action" = install ]; then
        install -D --mode="$1" --target-directory="$destdir$3" "$2"
    else
        rm -f -- "$destdir$3/${2##*/}"
    fi
}

put_link() {
    rm -f -- "$destdir$2"
    [ "$action" != install ] || ln -s -- "$1" "$destdir$2"
}

# Copies a template, with each @NAME@ replaced by the variable FILL_NAME.
fill() {
    awk '{
        while (match($0, /@[A-Z]+@/)) {
            printf "%s%s", substr($0, 1, RSTART - 1), ENVIRON["FILL_" substr($0, RSTART + 1, RLENGTH - 2)]
            $0 = substr($0, RSTART + RLENGTH)
        }
        print
    }' "$1"
}

for_pkg_config() {
    printf '%s\n' "$1" | sed 's/[[:space:]\\#"'\'']/\\&/g'
}

for_systemd() {
    printf '"%s"\n' "$(printf '%s\n' "$1" | sed 's/[\\"]/\\&/g; s/%/%%/g')"
}

make_files() {
    made=$(mktemp -d)
    trap 'rm -rf "$made"' EXIT
    "$build/stirca" manual --man "$made" --at "$release_time" >/dev/null
    "$build/stirca" completion bash >"$made/stirca"
    "$build/stirca" completion zsh >"$made/_stirca"
    awk -v version="$version" -v date="$(date -u +%F -d "@$release_time")" -f ca/install/library-page.awk \
        delegate/library/stirca.h docs/library.md >"$made/libstirca.3"

    FILL_VERSION=$version
    FILL_PREFIX=$(for_pkg_config "$prefix")
    FILL_LIBDIR=$(for_pkg_config "$libdir")
    FILL_INCLUDEDIR=$FILL_PREFIX/include
    FILL_STIRCA=$(for_systemd "$prefix/bin/stirca")
    FILL_HARDENING=$(cat ca/install/systemd/hardening.conf)
    export FILL_VERSION FILL_PREFIX FILL_LIBDIR FILL_INCLUDEDIR FILL_STIRCA FILL_HARDENING
    for template in delegate/library/stirca.pc.in ca/install/systemd/stirca-*; do
        fill "$template" >"$made/$(basename "$template" .in)"
    done
}

for folder in "$prefix/" "$libdir" "$unitdir"; do
    case $folder in
    /*) ;;
    *)
        echo "PREFIX, LIBDIR and UNITDIR have to start with a slash, and \"$folder\" does not." >&2
        exit 2
        ;;
    esac
done

if [ "$action" = install ]; then
    make_files
    each_file
    echo "Installed stirca $version under $destdir$prefix."
else
    each_file
    rmdir -- "$destdir$docdir/docs" "$destdir$docdir" 2>/dev/null || true
    echo "Removed stirca from $destdir$prefix."
fi

# The dynamic linker finds the system's libraries through a cache.
case $(id -u):$destdir:$libdir in
0::/usr/* | 0::/lib*) PATH=$PATH:/sbin ldconfig ;;
esac
