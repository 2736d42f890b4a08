"""Headless Chromium, on a page in a folder, making no connection of its own."""
import os
import shutil
import subprocess
import tempfile

from tests.support.program import HUNG_SECONDS

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync"]


def chromium(page, *flags):
    """Opens the file, and returns what the browser printed."""
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        return subprocess.run([shutil.which("chromium") or "chromium-browser", *FLAGS, *as_root,
                               f"--user-data-dir={profile}", *flags, page.as_uri()],
                              check=True, capture_output=True, timeout=HUNG_SECONDS).stdout.decode()
