"""Debian's nginx, run from a prefix in the scratch folder."""
import os
import shutil
import socket
import subprocess
import time

from tests.support.program import HUNG_SECONDS

NGINX = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")

# The http block has settings that would spoil the answers, were they inherited.
MAIN = """daemon off; pid nginx.pid; error_log stderr;
events { }
http {
    access_log off; types { text/plain pem der crl; } expires 1y; open_file_cache max=100;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi;
    scgi_temp_path scgi;
    include site.conf;
}
"""


def start_nginx(test, site, port):
    """Serves that configuration until the test ends. Started by root, its workers are nobody, as in production."""
    prefix = test.folder / "nginx"
    prefix.mkdir()
    test.folder.chmod(0o755)
    prefix.chmod(0o755)
    (prefix / "site.conf").write_bytes(site)
    (prefix / "nginx.conf").write_text(MAIN)
    server = subprocess.Popen([NGINX, "-p", prefix, "-c", "nginx.conf", "-e", "stderr"], stdin=subprocess.DEVNULL,
                              stderr=test.enterContext(open(prefix / "log", "wb")))
    test.addCleanup(server.wait, HUNG_SECONDS)
    test.addCleanup(server.terminate)
    while True:
        test.assertIsNone(server.poll(), (prefix / "log").read_text(errors="replace"))
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
