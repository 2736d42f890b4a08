"""docs/openapi.yaml says what `api` does."""
import re

import jsonschema
import yaml

from tests.support.pki import ORIG
from tests.support.program import PROJECT
from tests.support.servers import (BEARER, JSON, ORIGID, SIGNING, VERDICT, VERIFICATION, ApiTest, signing_request,
                                   verification_request)

DOCUMENT = yaml.safe_load((PROJECT / "docs/openapi.yaml").read_text())
RESOLVER = jsonschema.RefResolver("", DOCUMENT)
OPERATIONS = {path: (method.upper(), item[method]) for path, item in DOCUMENT["paths"].items()
              for method in ("get", "post") if method in item}


def resolved(node):
    return RESOLVER.resolve(node["$ref"])[1] if "$ref" in node else node


def validator(content):
    jsonschema.Draft202012Validator.check_schema(content["schema"])
    return jsonschema.Draft202012Validator(content["schema"], resolver=RESOLVER)


class OpenApiTest(ApiTest):
    def setUp(self):
        super().setUp()
        bank = self.add_credential("bank", ORIG)
        self.identity = bank.identity(x5u=bank.x5u, ppt="shaken", attest="A", origid=ORIGID)
        self.server = self.start("--max-body", 5000)
        self.seen = set()

    def call(self, path, body=None, headers=None, query=""):
        """The response must be as the document has it."""
        method, operation = OPERATIONS[path]
        response = self.server.ask(method, path + query, body, {**JSON, **BEARER, **(headers or {})})
        described = resolved(operation["responses"][str(response.status)])
        content = described["content"][response.headers.get_content_type()]
        validator(content).validate(getattr(response, "json", None) or response.body.decode())
        for name in described.get("headers", {}):
            self.assertIn(name, response.headers)
        self.seen.add((path, str(response.status)))
        return response

    def test_the_paths_are_the_servers_routes(self):
        routes = set(re.findall(r'route="(/[^"]*)"', "".join(self.server.metrics())))
        self.assertEqual(routes, set(OPERATIONS))

    def test_every_response_that_is_listed_occurs_and_fits(self):
        for path, good in (SIGNING, signing_request()), (VERIFICATION, verification_request(self.identity)):
            for body, headers in [(good, {}), ({}, {}), (good, {"Authorization": "no"}), (good, {"Accept": "a/b"}),
                                  (iter([b"{}"]), {}), (bytes(5001), {}), (good, {"Content-Type": "a/b"})]:
                self.call(path, body, headers)
        self.call(VERIFICATION, verification_request("junk"))
        for body in self.identity, "junk":
            self.assertLessEqual(set(DOCUMENT["components"]["schemas"]["Verdict"]["properties"]),
                                 set(self.call(VERDICT, body).json))
        self.call(VERDICT, bytes(5001))
        self.call(VERDICT, query="?orig=x")
        self.call("/health")
        self.call("/metrics")
        self.call("/metrics", headers={"Forwarded": "for=192.0.2.1"})
        self.server = self.start("--metrics-token-file", "tokens.txt")
        self.call("/metrics", headers={"Authorization": "no"})
        self.assertEqual(self.seen, {(path, status) for path, (_, operation) in OPERATIONS.items()
                                     for status in operation["responses"] if status != "default"})

    def test_the_server_takes_the_requests_that_the_schemas_take(self):
        branded = signing_request(ppt="rcd", attest=None, origid=None, rcd={"nam": "Bank"}, crn="Hello")
        for path, good in ((SIGNING, signing_request()), (SIGNING, branded),
                           (VERIFICATION, verification_request(self.identity))):
            schema = validator(OPERATIONS[path][1]["requestBody"]["content"]["application/json"])
            ((envelope, fields),) = good.items()
            variants = [fields, {**fields, "unknown": 1}]
            for name in fields:
                variants += [{key: fields[key] for key in fields if key != name}, {**fields, name: [True]}]
            for variant in variants:
                body = {envelope: variant}
                self.assertEqual(self.call(path, body).status == 200, schema.is_valid(body), body)
