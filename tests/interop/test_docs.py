"""Runs the examples in the docs against the demo. What follows `# ->` on a line must be printed."""

import re
import subprocess
import sys

import pytest

from conftest import ROOT

RUNNERS = {"sh": ["bash", "-e", "-o", "pipefail", "-c"], "python": [sys.executable, "-c"]}


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in ["wixp", "http", "files", "ws-transfer", "web3s", "occi", "quality", "versions", "witsml-1411"]
        ),
    ],
)
def test_examples(gateway, page):
    blocks = re.findall(r"```(sh|python)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    examples = [(language, code) for language, code in blocks if "# ->" in code]
    assert examples
    for language, code in examples:
        code = code.replace("http://127.0.0.1:8080", gateway)
        run = subprocess.run([*RUNNERS[language], code], cwd=ROOT, capture_output=True, text=True, check=False)
        assert run.returncode == 0, run.stderr
        for expected in re.findall(r"# -> (.*)", code):
            assert expected in run.stdout
