"""The sample field and the standard's examples, copied between the simulated stores.

Both sides are then read apart from the copy, and each value must be intact unless the report tells of its object. Each store
is the source for the next, with one well of the field; or with WELLGATE_TEST_ALL_PAIRS for all, with all of it.
"""

import json
import os
import pty
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation
from pathlib import Path

import pytest
import requests
from lxml import etree

from conftest import BINARY

SAMPLES = os.environ.get("WELLGATE_TEST_SAMPLES")
STORES = ["plain", "modern", "chunked", "dual", "modern-lax", "fussy", "facade"]
ALL_PAIRS = "WELLGATE_TEST_ALL_PAIRS" in os.environ
ACCOUNT = ("driller", "secret")
PASSWORDS = {"WELLGATE_FROM_PASSWORD": "secret", "WELLGATE_TO_PASSWORD": "secret"}
# What a store decides for itself, and what only says where a cell is.
UNCOPIED = {"dTimCreation", "dTimLastChange", "objectGrowing", "isActive", "nameWell", "nameWellbore", "dataRowCount"}
UNCOPIED |= {f"{end}{kind}Index" for end in ["start", "end", "min", "max"] for kind in ["", "DateTime"]}
UNCOPIED |= {"mdMn", "mdMx", "startMd", "endMd", "columnIndex", "mnemonicList", "unitList"}


def value(text):
    """A number or a time, however it is spelled. The copies are told that a time without a zone is in UTC."""
    with suppress(InvalidOperation):
        return Decimal(text).normalize() if text.lower() != "nan" else "nan"
    with suppress(ValueError):
        time = datetime.fromisoformat(text)
        return time if time.tzinfo else time.replace(tzinfo=UTC)
    return {"true": Decimal(1), "false": Decimal(0)}.get(text, text)


class Store:
    def __init__(self, start, name):
        command = [sys.executable, "-B", Path(SAMPLES).parent / "legacy-store/serve.py", name]
        self.processes = [subprocess.Popen(command, stdout=subprocess.PIPE, text=True)]
        start.processes.extend(self.processes)
        self.url = self.processes[0].stdout.readline().strip()
        self.repository = (
            start("serve", "--upstream", self.url, "--store-zone", "UTC", "--log", "error,audit=off") + "/repository"
        )
        self.processes.append(start.processes[-1])

    def add(self, file):
        """Adds what the store takes of an example, with the parents that it names."""
        for item in etree.parse(file).iterfind("*[@uidWell]"):
            well, bore = item.get("uidWell"), item.get("uidWellbore")
            parents = [f"<well uid='{well}'><name>N</name><timeZone>Z</timeZone></well>"]
            parents += [f"<wellbore uidWell='{well}' uid='{bore}'><nameWell>N</nameWell><name>N</name></wellbore>"]
            for parent in parents[: 2 if bore else 1]:
                requests.post(self.repository, parent, auth=ACCOUNT)
        requests.post(self.repository, file.read_bytes(), auth=ACCOUNT)

    def values(self, path, version):
        """Those of an object, each with the name of its element or attribute; those of a log's rows with their curve."""
        answer = requests.get(f"{self.repository}/{path}", {"version": version}, auth=ACCOUNT)
        answer.raise_for_status()
        [root], found = etree.fromstring(answer.content), Counter()
        is_log = root.tag.endswith("}log")
        for element in root.iterdescendants("*"):
            name = etree.QName(element).localname
            if name not in UNCOPIED and not (is_log and name == "data"):
                texts = [(name, cell) for cell in (element.text or "").split("," if name == "data" else "\0")]
                texts += [(f"{name}@{key}", text) for key, text in element.items() if key not in UNCOPIED | {"uid"}]
                found.update((name, value(text.strip())) for name, text in texts if text.strip())
        if is_log and root.find("{*}logData") is not None:
            table = requests.get(f"{self.repository}/{path}/data?format=json", auth=ACCOUNT).json(parse_float=Decimal)
            names = [curve["mnemonic"] for curve in table["curves"]]
            index = names.index(root.findtext("{*}indexCurve"))
            for row in table["rows"]:
                cells = [(name, cell) for name, cell in zip(names, row, strict=True) if cell is not None]
                found.update((name, instant(row[index]), instant(cell)) for name, cell in cells)
        return found


def instant(cell):
    return value(cell) if isinstance(cell, str) else str(cell) if isinstance(cell, list) else cell


def copy(source, target, folder, *flags):
    report = folder / "report.json"
    sides = ["--from", source, "--to", target, "--from-user", "driller", "--to-user", "driller"]
    command = [BINARY, "copy", *sides, "--store-zone", "UTC", "--report", report, *flags]
    run = subprocess.run(command, env=os.environ | PASSWORDS, capture_output=True, text=True, check=False)
    report = json.loads(report.read_text())
    assert (run.returncode == 0) == report["complete"], run.stderr
    return {entry["path"]: entry for entry in report["objects"]}


@pytest.fixture
def field(start, tmp_path):
    start("demo", "--data", tmp_path / "field.db")
    start.processes[-1].kill()
    start.processes[-1].wait()
    return tmp_path / "field.db"


@pytest.mark.skipif(not SAMPLES, reason="needs the simulated stores beside the samples")
@pytest.mark.parametrize("name", STORES)
def test_each_value_is_intact_or_its_loss_is_reported(name, start, field, tmp_path):
    source, version = Store(start, name), "1.4.1.1" if name.startswith("modern") else "1.3.1.1"
    of_field = copy(field, source.url, tmp_path, *([] if ALL_PAIRS else ["--well", "A-1"]))
    examples = Path(SAMPLES, "energistics-1.4.1.1" if name.startswith("modern") else "energistics")
    for file in sorted(examples.glob("*.xml"), key=lambda file: (file.stem != "well", file.stem != "wellbore", file)):
        source.add(file)

    following = STORES[STORES.index(name) + 1 :] + STORES
    originals = {}
    for other in STORES if ALL_PAIRS else following[:1]:
        target = Store(start, other)
        entries = copy(source.url, target.url, tmp_path)
        whole = [path for path, entry in entries.items() if entry["outcome"] == "copied"]
        print(
            name,
            other,
            Counter(entry["outcome"] for entry in entries.values()),
            sum(e["rows"] for e in entries.values()),
        )
        print(
            *{
                f"  {e['outcome']} {path.split('/')[-2]}: {reason}"
                for path, e in entries.items()
                for reason in e["reasons"]
            },
            sep="\n",
        )
        assert all(entry["reasons"] for path, entry in entries.items() if path not in whole)
        assert {path for path, entry in of_field.items() if entry["outcome"] == "copied"} < entries.keys()
        assert sum(entries[path]["rows"] for path in whole) > 1000
        for path in whole:
            if path not in originals:
                originals[path] = source.values(path, version)
            lost = originals[path] - target.values(path, version)
            assert not lost, (other, path)
        again = copy(source.url, target.url, tmp_path)
        assert [again[path] for path in whole if again[path]["rows"] or again[path]["reasons"]] == []
        for process in target.processes:
            process.kill()


def test_a_terminal_gets_a_bar(field, tmp_path):
    screen, terminal = pty.openpty()
    command = [BINARY, "copy", "--from", field, "--to", tmp_path / "copy.db", "--well", "A-1"]
    with subprocess.Popen(command, stdout=terminal, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as run:
        shown = b""
        while b"rows written" not in shown:
            shown += os.read(screen, 4096)
    assert run.returncode == 0
    assert b" rows/s, " in shown and b" left" in shown and b"Reading 16 objects" not in shown
