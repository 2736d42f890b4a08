#!/bin/sh
# usage: demo.sh STIRCA
# The whole story on loopback, in a scratch folder: a CA, a delegation, a server, and three calls.
set -eu

program=$(realpath "$1")
scratch=$(mktemp -d)
server=

finish() {
    if [ -n "$server" ]; then
        kill "$server" 2>/dev/null || true
        wait "$server" || true
    fi
    rm -rf "$scratch"
}
trap finish EXIT
trap 'exit 130' HUP INT PIPE TERM
cd "$scratch"
unset STIRCA_DIR

say() {
    printf '\n== %s\n' "$*"
}

show() {
    printf '\n$'
    for word in "$@"; do
        case $word in
        *" "*) printf ' "%s"' "$word" ;;
        *) printf ' %s' "$word" ;;
        esac
    done
    printf '\n'
}

stirca() {
    show stirca "$@"
    "$program" "$@"
}

# The command must say no, and give this reason.
refused() {
    reason=$1
    shift
    status=0
    stirca "$@" 2>&1 || status=$?
    if [ "$status" != 1 ] || ! "$program" "$@" --json 2>/dev/null | grep -q "\"reason\":\"$reason\""; then
        echo "That should have been refused as $reason." >&2
        exit 1
    fi
}

# Signs into a file.
sign() {
    file=$1
    shift
    show stirca sign --key bank.key --x5u "$x5u" --dest 13125550199 "$@" '>' "$file"
    "$program" sign --key bank.key --x5u "$x5u" --dest 13125550199 "$@" >"$file"
}

# The kernel's tables list ports in hexadecimal.
port=8443
while cat /proc/net/tcp /proc/net/tcp6 2>/dev/null | grep -q ":$(printf %04X "$port") "; do
    port=$((port + 1))
done

say "An operator creates a CA, and in it a carrier that holds 10,000 numbers"
stirca init --dir ca --org "Example CA" --country US --url "https://127.0.0.1:$port" --no-password
stirca issuer add carrier --dir ca --org "Example Telecom" --tn 12025550000..12025559999 --no-password

say "A bank makes its key, and the carrier delegates 50 numbers and a vetted brand to it"
stirca request --key bank.key --org "Example Bank" --country US --out bank.csr --no-password
logo=https://brand.example.com/logo.svg
echo '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1"/></svg>' >logo.svg
echo "{\"nam\": \"Example Bank\", \"icn\": \"$logo\"}" >brand.json
show cat brand.json
cat brand.json
stirca delegate --dir ca --issuer carrier --csr bank.csr --tn 12025550100..12025550149 --by-reference \
    --rcd brand.json --resource "$logo=logo.svg" --crn "Fraud alert" --out bank.pem >delegated.txt
cat delegated.txt
x5u=$(sed -n 's/^ *x5u *//p' delegated.txt)

say "The CA serves the certificate and its TN list over HTTPS"
show stirca serve --dir ca --listen "127.0.0.1:$port" '&'
"$program" serve --dir ca --listen "127.0.0.1:$port" >server.txt 2>server.log &
server=$!
until [ -s server.txt ]; do
    kill -0 "$server" 2>/dev/null || { cat server.log >&2 && exit 1; }
    sleep 0.1
done
cat server.txt
set -- --tls-ca ca/tls.pem --allow-host 127.0.0.1

say "The bank signs a call, and a verifier that trusts only the root accepts it"
sign call.txt --chain bank.pem --orig 12025550100 --rcd brand.json --crn "Fraud alert" "$@"
stirca verify --trust ca/root.pem "$@" --resource "$logo=logo.svg" call.txt

say "stirca sign refuses a call that the certificate forbids"
refused number-not-authorized sign --key bank.key --x5u "$x5u" --dest 13125550199 --chain bank.pem \
    --orig 12025550999 --rcd brand.json "$@"

say "So a dishonest bank certifies its key itself, to get past its own signer, and keeps the real x5u"
stirca init --dir rogue --org "Rogue CA" --country US --url https://rogue.example.com --no-password >/dev/null
stirca issue --dir rogue --csr bank.csr --spc 9999 --out rogue.pem >/dev/null
echo "(made rogue.pem, which allows anything)"

say "A call from a foreign number is refused"
sign foreign.txt --chain rogue.pem --orig 12025550999 --rcd brand.json --resource "$logo=logo.svg" --offline
refused number-not-authorized verify --trust ca/root.pem "$@" foreign.txt

say "A call with a swapped brand name is refused"
sed 's/Example Bank/Tax Office/' brand.json >swapped.json
sign swapped.txt --chain rogue.pem --orig 12025550100 --rcd swapped.json --resource "$logo=logo.svg" --offline
refused constraint-violated verify --trust ca/root.pem "$@" swapped.txt

say "Done: one call accepted, two refused. The server is stopped and the scratch folder removed."
