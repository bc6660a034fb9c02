"""A demo gateway for each test, on a free port."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WITSML = "http://www.witsml.org/schemas/131"


@pytest.fixture
def gateway():
    command = [os.environ["WELLGATE_TEST_BINARY"], "demo", "--listen", "127.0.0.1:0", "--log", "warn"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.kill()
