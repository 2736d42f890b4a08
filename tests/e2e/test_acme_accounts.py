"""ACME's messages, nonces and accounts (RFC 8555 sections 6 and 7.3), and the bounds on what strangers can store."""
import json
import time

import josepy
from acme import client as certbot, errors, messages

from tests.support import pki
from tests.support.acme import AcmeTest, Client, canonical, fingerprint, jwk, message
from tests.support.ca import ON_POSTGRESQL

COLUMN_NAMES = ("SELECT attname FROM pg_attribute WHERE attrelid = ?::regclass AND attnum > 0 ORDER BY attnum"
                if ON_POSTGRESQL else "SELECT name FROM pragma_table_info(?)")


class IndependentClient(AcmeTest):
    def connect(self, key, algorithm):
        network = certbot.ClientNetwork(key, alg=algorithm, verify_ssl=str(self.folder / "ca/tls.pem"))
        network.session.trust_env = False
        self.addCleanup(network.session.close)
        return certbot.ClientV2(messages.Directory.from_json(network.get(self.resource("directory")).json()), network)

    def test_python_acme_opens_updates_and_closes_accounts(self):
        self.open()
        for key, algorithm in [(josepy.JWKEC(key=pki.make_key()), josepy.ES256),
                               (josepy.JWKRSA(key=pki.make_key("rsa")), josepy.RS256)]:
            client = self.connect(key, algorithm)
            account = client.new_account(messages.NewRegistration.from_data(email="noc@example.com"))
            self.assertEqual(account.body.key, key.public_key())
            with self.assertRaises(errors.ConflictError) as conflict:
                self.connect(key, algorithm).new_account(messages.NewRegistration.from_data())
            self.assertEqual(conflict.exception.location, account.uri)
            client.net._nonces = {b"stale"}  # which it must recover from
            account = client.update_registration(account, account.body.update(contact=("mailto:new@example.com",)))
            self.assertEqual(client.query_registration(account).body.emails, ("new@example.com",))
            self.assertEqual(client.deactivate_registration(account).body.status, "deactivated")
            with self.assertRaisesRegex(messages.Error, "deactivated"):
                client.query_registration(account)

    def test_python_acme_uses_an_external_binding(self):
        self.open()
        self.acme("trust", "--binding", "required")
        invitation = self.acme("invite", "--org", "Example Bank", "--country", "US")
        key = josepy.JWKEC(key=pki.make_key())
        client = self.connect(key, josepy.ES256)
        self.assertTrue(client.external_account_required())
        with self.assertRaisesRegex(messages.Error, "externalAccountRequired"):
            client.new_account(messages.NewRegistration.from_data())
        binding = messages.ExternalAccountBinding.from_data(key.public_key(), invitation["eab_kid"],
                                                            invitation["eab_key"], client.directory)
        account = client.new_account(messages.NewRegistration.from_data(external_account_binding=binding))
        listed = self.json_lines(*self.acme_words("list"))[-1]
        self.assertEqual((listed["account"], listed["holder"]), (account.uri, "Example Bank"))
        self.assertEqual(listed["fingerprint"], "SHA256 " + key.thumbprint().hex(":").upper())
        self.assertNotIn(invitation["eab_key"], json.dumps(self.audit_entries()))


class Messages(AcmeTest):
    def test_a_nonce_is_good_once_even_across_a_restart(self):
        self.open()
        client = self.client
        signed = client.sign(client.kid)
        self.assertEqual(client.send("POST", client.kid, signed).status, 200)
        self.stop(self.server)
        self.serve("--offline")
        client.connection = None
        self.assertEqual(client.post(client.kid).status, 200)
        self.assert_problem(client.send("POST", client.kid, signed), 400, "badNonce")
        for nonce in [None, "", "!", 7, "B" + client.nonce[1:], client.nonce[:-4]]:
            self.assert_problem(client.post(client.kid, nonce=nonce), 400, "badNonce")
        self.assertEqual(client.post(client.kid).status, 200)

    def test_faulty_messages_are_refused_with_their_cause(self):
        self.open()
        client, url, new = self.client, self.client.kid, self.resource("new-account")
        other = self.account()
        for header, status, kind, text in [
            ({"alg": "none"}, 400, "badSignatureAlgorithm", "none"),
            ({"alg": "HS256"}, 400, "badSignatureAlgorithm", "HS256"),
            ({"alg": "RS256"}, 400, "malformed", "needs ES256"),
            ({"crit": ["b64"]}, 400, "malformed", "crit"),
            ({"jwk": jwk(client.key)}, 400, "malformed", "exactly one"),
            ({"jwk": jwk(client.key), "kid": None}, 400, "malformed", 'under "kid"'),
            ({"kid": other.kid}, 400, "malformed", "does not verify"),
            ({"kid": url + "0"}, 400, "accountDoesNotExist", "kid"),
            ({"kid": url.replace("carrier", "main")}, 400, "accountDoesNotExist", "kid"),
            ({"kid": 5}, 400, "accountDoesNotExist", "kid"),
            ({"url": new}, 403, "unauthorized", "signed for"),
            ({"url": None}, 400, "malformed", "url"),
        ]:
            with self.subTest(header):
                self.assert_problem(client.post(url, **header), status, kind, text)
        self.assertEqual(client.post(url, alg="PS256").json["algorithms"], ["ES256", "RS256"])
        for body in ["{", "[]", "null", json.dumps({**json.loads(client.sign(url)), "header": {}})]:
            self.assert_problem(client.send("POST", url, body), 400, "malformed")
        self.assert_problem(client.send("POST", url, json.dumps([{}] * 4096)), 400, "malformed", "limit of 4096")
        self.assert_problem(client.send("POST", url, client.sign(url), "application/json"), 415, "malformed")
        self.assert_problem(client.send("GET", url), 405, "malformed", "POST-as-GET")
        self.assert_problem(client.post(url, []), 400, "malformed", "object")
        self.assert_problem(client.post(other.kid, {"status": "deactivated"}), 403, "unauthorized")
        self.assert_problem(client.post(self.resource("new-order")), 400, "malformed", "needs a payload")
        for path in ["", "order", "order/", "directory/x", "nothing"]:
            self.assert_problem(client.send("GET", self.resource(path)), 404, "malformed")
        self.assertEqual(client.post(self.resource("directory")).json["newAccount"], new)

    def test_unfit_keys_and_contacts_open_no_account(self):
        self.open()
        client, new = Client(self), self.resource("new-account")
        good = jwk(client.key)
        for key in [{**good, "crv": "P-384"}, {**good, "y": good["x"]}, {**good, "d": good["x"]}, {"kty": "oct"},
                    {**good, "x": ""}, jwk(pki.make_key("rsa1024")), {"kty": "RSA", "n": "_" * 344, "e": "AQ"}]:
            with self.subTest(key):
                self.assert_problem(client.post(new, {}, jwk=key), 400, "badPublicKey")
        for contact, kind in [(["https://example.com"], "unsupportedContact"), (["mailto:a"], "invalidContact"),
                              (["mailto:a@example.com?x=y"], "invalidContact"), ([1], "invalidContact"),
                              ("mailto:a@example.com", "malformed"), (["tel:+12025550100"] * 9, "malformed")]:
            self.assert_problem(client.register(contact=contact), 400, kind)
        self.assert_problem(client.register(onlyReturnExisting=True), 400, "accountDoesNotExist")
        self.assertEqual(client.post(new, {}, jwk={**good, "kid": "as one deployed client has"}).status, 201)


class Accounts(AcmeTest):
    def change_key(self, client, key, header=None, **change):
        url = self.resource("key-change")
        return client.post(url, message(key, {"url": url, "jwk": jwk(key), **(header or {})},
                                        {"account": client.kid, "oldKey": jwk(client.key), **change}))

    def test_a_key_change_needs_both_keys(self):
        self.open()
        client, other, key = self.client, self.account(), pki.make_key("rsa")
        order = client.ready()
        for options, text in [({"account": other.kid}, '"account"'), ({"oldKey": jwk(other.key)}, "oldKey"),
                              ({"header": {"url": client.kid}}, "url"), ({"header": {"nonce": "x"}}, "nonce"),
                              ({"header": {"jwk": jwk(pki.make_key())}}, "does not verify")]:
            self.assert_problem(self.change_key(client, pki.make_key(), **options), 400, "malformed", text)
        conflict = self.change_key(client, other.key)
        self.assertEqual((conflict.status, conflict.headers["Location"]), (409, other.kid))
        self.assertEqual(self.change_key(client, key).status, 200)
        self.assert_problem(client.post(client.kid), 400, "malformed", "needs RS256")
        client.key = key
        self.assertEqual(client.post(order["url"]).json["status"], "ready")
        self.assertEqual(len(self.logged("acme-key-change")), 1)

    def test_an_invitation_opens_one_account_for_one_key(self):
        self.open()
        invitation = self.acme("invite", "--org", "Example Bank", "--country", "US", "--holder", "bank")
        client = Client(self)
        for binding, status, kind, text in [
            (client.binding({**invitation, "eab_key": "A" * 43}), 403, "unauthorized", "MAC"),
            (client.binding(invitation, kid="unknown"), 403, "unauthorized", "unknown"),
            (client.binding(invitation, alg="none"), 403, "unauthorized", "HS256"),
            (client.binding(invitation, key=pki.make_key()), 400, "malformed", "another key"),
            (client.binding(invitation, url=self.url), 400, "malformed", "url"),
        ]:
            self.assert_problem(client.register(externalAccountBinding=binding), status, kind, text)
        binding = client.binding(invitation)
        self.assertEqual(client.register(externalAccountBinding=binding).json["externalAccountBinding"], binding)
        self.assertIn("O=Example Bank", client.obtain().subject.rfc4514_string())
        late = self.acme("invite", "--org", "Late", "--country", "US")
        self.sql("UPDATE acme_invitations SET expires_at = 1")
        for used in [invitation, late]:
            second = Client(self)
            answer = second.register(externalAccountBinding=second.binding(used))
            self.assert_problem(answer, 403, "unauthorized", "expired or used")

    def test_the_operator_closes_an_account_by_its_fingerprint(self):
        self.open()
        order = self.client.ready()
        self.acme("deactivate", fingerprint(canonical(jwk(self.client.key))))
        self.assert_problem(self.client.post(order["url"]), 401, "unauthorized", "deactivated")
        self.assert_problem(Client(self, self.client.key).register(), 401, "unauthorized", "deactivated")
        self.assert_fails("not-found", "no account", *self.acme_words("deactivate", "nobody"), status=2)


class Bounds(AcmeTest):
    def count(self, table):
        return self.sql(f"SELECT COUNT(*) FROM acme_{table}")[0][0]

    def copy_rows(self, table, count, **columns):
        """Adds copies of a table's first row; a new value may use the copy's number, `n`."""
        names = [name for (name,) in self.sql(COLUMN_NAMES, f"acme_{table}")]
        self.sql(f"WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies WHERE n < {count}) "
                 f"INSERT INTO acme_{table} SELECT {', '.join(columns.get(name, name) for name in names)} "
                 f"FROM copies, (SELECT * FROM acme_{table} LIMIT 1) first")

    def test_strangers_displace_only_the_oldest_strangers(self):
        self.open()
        self.client.ready()
        self.copy_rows("accounts", 5000, id="'a' || n", thumbprint="'t' || n", known="0", created_at="created_at - n")
        self.copy_rows("orders", 1000, id="'o' || n", account_id="'a1'", created_at="created_at - n")
        self.account().order()
        self.assertEqual((self.count("accounts"), self.count("orders")), (5001, 1001))
        self.assertEqual(self.sql("SELECT id FROM acme_accounts WHERE id IN ('a4999', 'a5000')"), [("a4999",)])
        self.sql("UPDATE acme_orders SET account_id = ? WHERE id IN (SELECT id FROM acme_orders WHERE account_id = 'a1'"
                 " ORDER BY created_at DESC LIMIT 399)", self.client.kid.split("/")[-1])
        self.client.order()
        self.assertEqual(len(self.client.post(self.client.post(self.client.kid).json["orders"]).json["orders"]), 300)
        self.assertEqual(self.count("orders"), 1001 - 400 + 300)

    def test_strangers_add_little_to_the_log_and_customers_are_always_logged(self):
        self.open()
        entries, nonces = len(self.audit_entries()), self.count("spent_nonces")
        for method, status in [("GET", 204), ("HEAD", 200)] * 3:
            self.assertEqual(self.client.send(method, self.resource("new-nonce")).status, status)
        self.assertEqual(self.count("spent_nonces"), nonces)
        self.account().order()
        self.assertEqual(len(self.audit_entries()), entries)
        self.sql("UPDATE acme_directories SET refusal_day = ?, refusal_count = 98", int(time.time()) // pki.DAY)
        for _ in range(5):
            self.assert_problem(self.client.place(value="!"), 400, "malformed")
        self.assertEqual(len(self.logged("refuse")), 2)
        self.bind(self.client)
        self.client.place(value="!")
        self.assertEqual(len(self.logged("refuse")), 3)

    def test_what_has_expired_is_swept(self):
        self.open()
        finalized = self.client.finalize()
        self.account().order()
        replayed = self.client.sign(self.client.kid)
        self.client.send("POST", self.client.kid, replayed)
        self.stop(self.server)
        self.sql("UPDATE acme_orders SET expires_at = 1")
        self.sql("UPDATE acme_accounts SET created_at = 1")
        self.copy_rows("spent_nonces", 100001, nonce="'n' || n", issued_at=str(int(time.time())))
        self.serve("--offline")
        deadline = time.monotonic() + 60
        while self.count("orders") > 0 and time.monotonic() < deadline:
            time.sleep(0.05)
        self.assertEqual([self.count(table) for table in ["orders", "accounts", "spent_nonces"]], [0, 1, 0])
        self.client.connection = None
        self.assert_problem(self.client.send("POST", self.client.kid, replayed), 400, "badNonce")
        self.assertIn("Delegate", self.client.download(finalized).subject.rfc4514_string())
