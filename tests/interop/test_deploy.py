"""What can be checked of deploy/ without a container engine."""

import re
import socket
import subprocess
import time
import tomllib
from urllib.parse import urlsplit

import kubernetes_validate
import requests
import yaml

from conftest import BINARY, ROOT

DEPLOY = ROOT / "deploy"


def settings(command):
    text = subprocess.run([BINARY, command, "--help"], capture_output=True, text=True, check=True).stdout
    return {name.lower().replace("_", "-") for name in re.findall(r"\[env: WELLGATE_(\w+)", text)}


def test_the_settings_file_works_and_names_every_setting(start):
    assert requests.get(start("serve", "--config", DEPLOY / "wellgate.toml") + "/healthz").ok
    uncommented = re.sub(r"^# ", "", (DEPLOY / "wellgate.toml").read_text(), flags=re.MULTILINE)
    assert set(tomllib.loads(uncommented)) == settings("serve") - {"config"}


def test_the_settings_for_a_company_work(start):
    secrets = dict.fromkeys(re.findall(r"WELLGATE_\w+", (DEPLOY / "company.toml").read_text()), "secret")
    answer = requests.get(start("serve", "--config", DEPLOY / "company.toml", env=secrets) + "/stores/south/repository")
    assert (answer.status_code, answer.headers["www-authenticate"]) == (401, 'Bearer realm="Wellgate"')


def test_the_manual_names_every_setting_and_error():
    page = (ROOT / "docs/configuration.md").read_text()
    assert set(re.findall(r"^\| `--([\w-]+)", page, re.MULTILINE)) == settings("serve") | settings("demo")
    source = (ROOT / "crates/model/resource/src/error.rs").read_text()
    documented = re.findall(r"^\| `([\w-]+)` \| \d", (ROOT / "docs/errors.md").read_text(), re.MULTILINE)
    assert set(documented) == set(re.findall(r'=> \["([\w-]+)"', source))


def test_every_variable_is_a_setting():
    for name in ["Dockerfile", "compose.yaml", "kubernetes.yaml"]:
        variables = re.findall(r"WELLGATE_(\w+)[:=]", (DEPLOY / name).read_text())
        assert variables
        assert {variable.lower().replace("_", "-") for variable in variables} <= settings("serve")


def test_the_manifests_fit_the_schemas_of_kubernetes():
    for manifest in yaml.safe_load_all((DEPLOY / "kubernetes.yaml").read_text()):
        assert kubernetes_validate.validate(manifest, "1.31", strict=True)


def test_the_compose_file_has_the_gateways_that_nginx_names():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    named = re.findall(r"server ([\w-]+):8080", (DEPLOY / "nginx.conf").read_text())
    assert set(services) == {*named, "redis", "nginx"}


def test_systemd_accepts_the_unit(tmp_path):
    unit = tmp_path / "wellgate.service"
    unit.write_text((DEPLOY / unit.name).read_text().replace("/usr/local/bin/wellgate", BINARY))
    verified = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True, check=True)
    assert unit.name not in verified.stderr


def test_nginx_passes_any_uid_to_two_gateways(start, certificates, tmp_path):
    store = start("store")
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    configuration = (DEPLOY / "nginx.conf").read_text().replace("listen 8443", f"listen {address}")
    for name in ["gateway-1:8080", "gateway-2:8080"]:
        gateway = start("serve", "--upstream", store, "--public-url", f"https://{address}")
        configuration = configuration.replace(name, urlsplit(gateway).netloc)
    (tmp_path / "nginx.conf").write_text(configuration.replace("http {", "http { access_log off;"))

    command = ["nginx", "-e", "stderr", "-c", tmp_path / "nginx.conf", "-g", f"daemon off; pid {tmp_path}/pid;"]
    with subprocess.Popen(command) as nginx:
        try:
            while not (tmp_path / "pid").exists() and nginx.poll() is None:
                time.sleep(0.05)
            trust = {"verify": certificates / "ca.crt"}
            created = requests.post(f"https://{address}/repository", data='<well uid="15/9-F#1 {a}+%"/>', **trust)
            assert [requests.get(created.headers["Location"], **trust).status_code for _ in range(2)] == [200, 200]
            assert requests.get(f"https://{address}/metrics", **trust).status_code == 404
        finally:
            nginx.terminate()
