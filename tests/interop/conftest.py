"""Processes, certificates and a browser for the tests, all on loopback."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from selenium import webdriver

from browsing import Browser

ROOT = Path(__file__).resolve().parents[2]
BINARY = os.environ["WELLGATE_TEST_BINARY"]
WITSML = "http://www.witsml.org/schemas/131"
QUIET = ["no-first-run", "disable-background-networking", "disable-component-update", "disable-sync", "disable-quic"]


@pytest.fixture
def start():
    """Starts wellgate on a free port, and gives its address."""
    processes = []

    def start(*arguments, env=None, listen="127.0.0.1:0"):
        command = [BINARY, *map(str, arguments), "--listen", listen]
        env = {"WELLGATE_LOG": "warn"} | (env or {})
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | env))
        return processes[-1].stdout.readline().split()[-1]

    start.processes = processes
    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.fixture
def gateway(start):
    return start("demo")


@pytest.fixture
def certificates(tmp_path):
    """A folder with an authority (ca), and two certificates that it has signed (tls and client)."""
    folder = tmp_path / "secrets"
    folder.mkdir()
    leaf = "-CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE"
    for name, extra in [("ca", ""), ("tls", leaf), ("client", leaf)]:
        request = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} -keyout {name}.key -out {name}.crt"
        subprocess.run(f"{request} {extra}".split(), cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="session")
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    # Chromium does not start as root with its sandbox on.
    for flag in ["headless", "disable-gpu", *QUIET, *["no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.implicitly_wait(20)
        yield driver


@pytest.fixture(params=[(1366, 768), (360, 700)], ids=["desktop", "phone"])
def browser(request, chromium, start):
    width, height = request.param
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser = Browser(chromium, width)
    yield browser
    chromium.get("about:blank")
    assert browser.errors() == []
