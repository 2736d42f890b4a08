"""Signing shaken PASSporTs for distinct calls, each with a new origid: beside libsecsipid, and beside bare P-256."""
import subprocess
from pathlib import Path

from tests.support.contest import PROVIDER, Contest, openssl_rates, run, run_in_scratch, show
from tests.support.program import STIRCA

COUNT = 4000
ROUNDS = 21


def assert_valid(identities, settings):
    """By both verifiers."""
    assert len(set(identities)) == COUNT
    Path("signed").write_text("".join(identity + "\n" for identity in identities))
    subprocess.run([STIRCA, "verify", "--trust", "root.pem", "--offline", "--chain", "chain.pem", "--max-age", "1h",
                    "--batch", "--json", "signed"], check=True, stdout=subprocess.DEVNULL)
    run("secsipid-verify", "signed", *settings, "CertCAFile", "root.pem", "CertVerify", "5")


def main(base):
    Path("chain.pem").write_bytes(PROVIDER.chain())
    Path("signer.key").write_bytes(PROVIDER.key_pem())
    Path("numbers").write_text("".join(f"{13120000000 + index}\n" for index in range(COUNT)))
    settings = ["key", "signer.key", "chain", "chain.pem", "x5u", f"{base}/chain.pem", "offline", "true"]

    def entry(name):
        return lambda: run(f"{name}-sign", "numbers", *settings)[0]

    for name in ("stirca", "secsipid"):
        assert_valid(run(f"{name}-sign", "numbers", *settings)[1], settings)
    contest = Contest(COUNT, ROUNDS, peer=entry("secsipid"), stirca=entry("stirca"), bare=entry("gnutls"))
    raw = openssl_rates()[0]
    print(f"{COUNT} calls a round, the median of {ROUNDS} rounds, by processor time on one core")
    show("libsecsipid", contest.rate("peer"))
    show("libstirca", contest.rate("stirca"), f"{contest.ratio('stirca', 'peer'):.2f} times libsecsipid", "above 1")
    print("Signatures alone")
    show("bare GnuTLS P-256", contest.rate("bare"),
         f"{contest.ratio('bare', 'stirca'):.2f} times libstirca, "
         f"{contest.ratio('bare', 'peer'):.2f} times libsecsipid")
    show("OpenSSL's raw P-256", raw, f"{raw / contest.rate('stirca'):.2f} times libstirca")


if __name__ == "__main__":
    run_in_scratch(main)
