"""Schemathesis sends what /openapi.json describes, and what it does not, and checks each answer against it."""

import os
import subprocess
import sys
from pathlib import Path

# One type of each sort, since the others share their code. WELLGATE_TEST_OPERATIONS=. runs them all.
OPERATIONS = os.environ.get(
    "WELLGATE_TEST_OPERATIONS",
    r"(Repository|Objects|[a-z](Well|Wellbore|Log|Trajectory|Message)(Data|Property|Contents)?)$",
)
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"

# Half of the requests go to objects that exist, and a stream that never ends is not asked for.
HOOKS = """
import zlib
import schemathesis

@schemathesis.hook
def before_call(context, case, kwargs):
    uids = case.path_parameters or {}
    if zlib.crc32(repr((uids, case.query, case.body)).encode()) % 2 and case.method != "DELETE":
        kind = case.path.split("/{uid}")[0].rsplit("/")[-1]
        own = {"well": "X-1", "wellbore": "main", "log": "lwd", "trajectory": "survey"}.get(kind, "new")
        uids.update({name: uid for name, uid in dict(uidWell="X-1", uidWellbore="main", uid=own).items() if name in uids})
    if (case.query or {}).get("format") == "events":
        case.query["format"] = "csv"
    if case.path.endswith("data") and case.method == "GET" and isinstance(case.query, dict):
        case.query.setdefault("limit", 20)
"""


def test_the_gateway_answers_as_it_describes(gateway, tmp_path):
    (tmp_path / "hooks.py").write_text(HOOKS)
    command = [Path(sys.executable).with_name("schemathesis"), "run", f"{gateway}/openapi.json", "--checks", CHECKS]
    options = ["--include-operation-id-regex", OPERATIONS, "--phases", "fuzzing", "--max-examples", "8", "--seed", "5"]
    run = subprocess.run(
        [*command, *options, "--suppress-health-check", "all", "--workers", "2"],
        cwd=tmp_path,
        env=os.environ | {"SCHEMATHESIS_HOOKS": "hooks", "PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stdout[-8000:] + run.stderr
    assert "generated" in run.stdout
