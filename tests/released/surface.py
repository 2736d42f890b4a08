"""Finds what others can rely on, as lines that stay true as long as nothing is removed, renamed or retyped."""
import json
import re
from collections import defaultdict
from pathlib import Path

from tests.released.story import BANK_NUMBER, CA, CLEAR, LOGO, LONG, PASSWORD, Story
from tests.support import postgres
from tests.support.installed import BUILD
from tests.support.program import PROJECT
from tests.support.servers import JSON, VERDICT

LISTS = Path(__file__).parent / "lists"
TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", int: "number", float: "number"}
CARRIER = (*CA, "--issuer", "carrier")
GUEST = ("--org", "Example Guest", "--country", "US")


def released(name):
    path = LISTS / f"{name}.txt"
    return set(path.read_text().splitlines()) if path.exists() else set()


def fields_of(value, path=""):
    """A field that is null gives only its name."""
    if path and value is not None:
        yield f"{path} {TYPES[type(value)]}"
    elif path:
        yield path
    if isinstance(value, dict):
        for name, member in value.items():
            yield from fields_of(member, f"{path}.{name}")
    elif isinstance(value, list):
        for item in value:
            yield from fields_of(item, f"{path}[]")


def still_true(lines):
    """A field that was only ever seen as null may have been given a value."""
    return lines | {re.sub(f" ({'|'.join(TYPES.values())})$", "", line) for line in lines}


class Surface(Story):
    def survey(self):
        """Returns the lines of each list."""
        self.found = defaultdict(set)
        self.toured = set()
        self.commands = {row["command"]: row for row in super().json_lines("manual")}
        self.note_flags()
        self.note_library()
        self.note_reasons()
        self.tell()
        for tour in (self.tour_numbers, self.tour_calls, self.tour_servers, self.tour_auditing, self.tour_acme,
                     self.tour_operating):
            tour()
        return self.found

    def note(self, source, value):
        self.found["fields"] |= {f"{source}: {line}" for line in fields_of(value)}

    def json_lines(self, *words, **options):
        lines = super().json_lines(*words, **options)
        command = next(name for name in (" ".join(map(str, words[:2])), words[0]) if name in self.commands)
        self.toured.add(command)
        for line in lines:
            self.note("any error" if line.get("error") is True else command, line)
        return lines

    def run_each(self, *commands, status=0):
        for command in commands:
            self.json_lines(*command.split(), status=status)

    def note_flags(self):
        for command, row in self.commands.items():
            self.found["flags"].add(command)
            for flag in row["flags"]:
                name = f"{command} --{flag['name']}"
                self.found["flags"] |= {f"{name} {fact}" for fact, holds in [
                    ("is a switch", flag["value"] is None), ("takes a value", flag["value"] is not None),
                    ("repeats", flag["repeats"]), ("is optional", flag["value"] and not flag["required"])] if holds}

    def note_library(self):
        library = f"{BUILD}/libstirca.so"
        exports = self.run_tool("nm", "--dynamic", "--defined-only", library).out
        header = (PROJECT / "delegate/library/stirca.h").read_text()
        self.found["library"] |= {
            *re.findall(r"soname: \[(.*)\]", self.run_tool("readelf", "--dynamic", library).out),
            *(symbol.replace("@@", "@") for symbol in re.findall(r" T (\S+)", exports)),
            *(f"option {name}" for name in re.findall(r"(?m)^ \*   ([a-z][a-z0-9-]*) ", header)),
            *(re.sub(r" ?\w+(?=[,)\[])(?<!void)", "", " ".join(declaration.split()))
              for declaration in re.findall(r"(?m)^[a-z][^;(\n]*stirca_\w+\([^;]*\);", header))}

    def note_reasons(self):
        reasons = re.findall(r'\] = \{"([a-z-]+)", (\d+)', (PROJECT / "tnlist/base/reason.c").read_text())
        self.found["reasons"] |= {name if code == "0" else f"{name} {code}" for name, code in reasons}

    def note_settings(self, dir):
        for section in re.split(r"(?m)^\[", self.read(f"{dir}/stirca.conf").decode())[1:]:
            self.found["settings"] |= {f"[{section.split(']')[0]}] {key}"
                                       for key in re.findall(r"(?m)^(\w+) =", section)}

    def note_routes(self, name, server):
        text = server.ask("GET", "/metrics").body.decode()
        self.found["routes"] |= {f"{name} {route}" for route in re.findall(r'route="(/[^"]*)"', text)}
        self.found["routes"] |= {f"{name} metric {metric}" for metric in re.findall(r"(?m)^# TYPE (.*)", text)}
        self.note(f"{name} /health", server.ask("GET", "/health").json)

    def tour_numbers(self):
        self.write("orders.csv", "holder,csr,tn,by_reference,out\n"
                                 f"Deli,{self.request('deli')},12025550500,yes,deli.pem\n")
        self.run_each("delegate --dir ca --issuer carrier --batch orders.csv",
                      "delegate --dir ca --issuer carrier --csr deli.csr --tn 12025550501 --dry-run",
                      "tnlist encode --spc 123A --tn 12025550100..12025550109 --tn 12025550200 --out one.der",
                      "tnlist encode --tn 12025550100 --out two.der", "tnlist decode one.der",
                      "tnlist union one.der two.der", "tnlist intersect one.der two.der", "tnlist diff one.der two.der",
                      "tnlist contains one.der 12025550100", "tnlist replace deli.pem --dir ca --tn 12025550502",
                      "tnlist remove carrier.pem --dir ca --tn 12025550400 --cascade --dry-run",
                      "tnlist history bank.pem --dir ca", "tnlist history bank.pem --dir ca --version 2",
                      f"who {BANK_NUMBER} --dir ca", "inventory export --dir ca",
                      "inventory export --dir ca --out map.csv",
                      "inventory load --dir ca --spc 123A --remove --tn 12025550100 --dry-run")
        self.run_each("tnlist contains two.der 12025550109", status=1)

    def tour_calls(self):
        self.stirca("publish", *CA, "--out", "www")
        self.offline = [*LOGO, *(word for path in (self.folder / "www").glob("[!.]*/*") for word in (
            "--resource", f"{self.url}/{path.parent.name}/{path.name}={path}"))]
        self.json("rcdi", "brand.json", *LOGO)
        signing = ["sign", "--key", "bank.key", "--chain", "bank.pem", "--x5u", self.bank["x5u"], *self.offline,
                   "--rcd", "brand.json", "--crn", "Fraud alert"]
        self.json(*signing, "--orig", BANK_NUMBER, "--dest", "13125550199")
        self.write("invite.sip", f"INVITE tel:+13125550199 SIP/2.0\r\nFrom: <tel:+{BANK_NUMBER}>;tag=1\r\n"
                                 "To: <tel:+13125550199>\r\nCall-ID: 1\r\nCSeq: 1 INVITE\r\n\r\n")
        self.json(*signing, "--sip", "invite.sip")
        self.write("signed.sip", self.stirca(*signing, "--sip", "invite.sip").stdout)
        self.verifying = ["--trust", "ca/root.pem", "--max-age", "1h", *self.offline]
        self.json("verify", *self.verifying, "signed.sip")
        self.json("verify", *self.verifying, "--orig", "12025550999", "call.txt", status=1)
        self.json("verify", *self.verifying, "--batch", "call.txt")
        for name in ("bank.pem", "sp.pem", "bank.csr", "www/crls/carrier.crl", "one.der", "call.txt", "signed.sip"):
            self.json_lines("inspect", name)
        self.run_each("lint --rules", "lint --offline sp.pem www/crls/carrier.crl")
        self.run_each("lint --offline --profile shaken bank.pem", status=1)

    def tour_servers(self):
        server = self.start_serve()
        self.note("serve", server.process.announcement)
        self.note_routes("serve", server)
        self.note("serve /acme/ISSUER/directory", server.ask("GET", "/acme/carrier/directory").json)
        self.stop(server.process)

        self.write_credential("sp", self.read("sp.pem"), self.read("sp.key"), self.json("export", "sp.pem", *CA)["x5u"])
        server = self.start_api(*self.verifying, *self.signing_flags())
        signed = server.sign().json
        identity = signed["signingResponse"]["identity"]
        for route, answers in {
            "/stir/v1/signing": [signed, server.sign(attest="?").json, server.ask("GET", "/stir/v1/signing").json],
            "/stir/v1/verification": [server.verify(identity).json, server.verify(identity, "12025550999").json,
                                      server.ask("POST", "/stir/v1/verification", {}, JSON).json],
            VERDICT: [server.ask("POST", VERDICT + query, body).json
                      for query, body in [("", self.read("signed.sip")), ("", "junk"), ("?orig=x", identity),
                                          ("?orig=12025550999", identity)]],
        }.items():
            for answer in answers:
                self.note(f"api {route}", answer)
        self.note_routes("api", server)
        self.stop(server.process, "api")
        self.toured |= {"serve", "api"}

    def tour_auditing(self):
        attachment = re.search(r'"attachment":"(\w+)"', self.read("audit.jsonl").decode())[1]
        self.run_each("audit verify --dir ca", "audit verify --trust ca/root.pem audit.jsonl",
                      f"audit extract --trust ca/root.pem audit.jsonl {attachment} --out logo.out",
                      "audit renew --dir ca --no-password", "export inn.pem --dir ca", "export bank.pem --dir ca",
                      "list --dir ca", "issuer list --dir ca", "status --dir ca")
        self.run_each("audit verify --trust ca/tls.pem audit.jsonl", "status --dir ca --expiring 200y", status=1)
        ending = self.json_lines("list", *CA, "--holder", "Deli")[0]["not_after"]
        self.json("audit", "report", *CA, "--offline", "--at", ending, status=1)

    def tour_acme(self):
        account = self.account["account"].rsplit("/", 1)[1]
        self.json("acme", "trust", *CARRIER, "--token-authority", "https://tokens.example")
        self.json("acme", "bind", account, *CARRIER, *GUEST)
        self.json("acme", "constrain", *CARRIER, "--holder", "Example Guest", "--rcd", "brand.json", *LOGO)
        self.json_lines("acme", "list", *CA)
        self.json("acme", "deactivate", account, *CARRIER)
        self.json("acme", "distrust", "tokens.pem", *CARRIER)

    def tour_operating(self):
        self.json("request", "--key", "own.key", *GUEST, CLEAR, "--out", "own.csr")
        self.json("issue", *CA, "--csr", "own.csr", "--ca", "--tn", "13035550100", *LONG, "--out", "own.pem")
        self.run_each("init --dir own --org Own --country US --url https://127.0.0.1 --no-password",
                      "issuer import upstream --dir own --chain own.pem --key own.key --no-password",
                      "crl --dir ca --issuer carrier --out carrier.crl",
                      "crl prepare --dir ca --issuer root --out next",
                      "crl sign next --issuer-key ca/keys/root.key --out root.crl",
                      "crl import root.crl --dir ca --issuer root", "tls renew --dir ca",
                      "password --key own.key --new-password-file password.txt",
                      "revoke carrier.pem --dir ca --reason superseded --dry-run", "publish --dir ca --out www",
                      "publish nginx --dir ca --root www", "completion bash", "manual")
        self.json("restore", "ca.backup", "--dir", "restored", "--audit-export", "audit.jsonl", *PASSWORD)
        self.json("init", "--dir", "shaken", *GUEST, "--url", "https://127.0.0.1", "--profile", "shaken", CLEAR)
        self.json("issue", "--dir", "shaken", "--csr", "sp.csr", "--spc", "123A", "--out", "shaken.pem")
        self.json("revoke", "shaken.pem", "--dir", "shaken", "--reason", "superseded")
        self.json("password", "--dir", "shaken", CLEAR)
        self.json("store", "migrate", "--dir", "own", "--store", postgres.new_store())
        for dir in ("ca", "restored", "own", "shaken"):
            self.note_settings(dir)
            for entry in self.audit_entries(dir):
                self.note(f"audit entry {entry['action']}", entry)
        for line in map(json.loads, self.read("audit.jsonl").splitlines()):
            if "action" not in line:
                self.note("audit export file", line)
