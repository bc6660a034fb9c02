"""Real clients sign in as a local user."""

import subprocess

import pytest
import requests
import zeep
from zeep.wsse.username import UsernameToken

from conftest import BINARY


@pytest.fixture
def guarded(start, tmp_path):
    users = tmp_path / "users.toml"
    subprocess.run([BINARY, "user", "add", "driller", "--users", users], input="blå himmel\n", text=True, check=True)
    assert users.stat().st_mode & 0o077 == 0
    return start("demo", "--users", users)


@pytest.mark.parametrize("scheme", ["--basic", "--digest", "--anyauth"])
def test_curl(guarded, scheme):
    def status(credentials):
        url = f"{guarded}/repository/well/A-1/wellbore/main/log/lwd?limit=1"
        command = ["curl", "-s", "-o", "/dev/null", "-w", "%{http_code}", scheme, "-u", credentials, url]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert (status("driller:blå himmel"), status("driller:wrong")) == ("200", "401")


def test_requests_with_digest(guarded):
    session = requests.Session()
    session.auth = requests.auth.HTTPDigestAuth("driller", "blå himmel")
    well = session.get(f"{guarded}/repository/well/A-1")
    again = session.put(well.url, data=well.content)
    assert (well.status_code, again.status_code, again.history) == (200, 200, [])


def test_zeep_with_a_username_token(guarded):
    def get(password):
        return zeep.Client(f"{guarded}/transfer/well/A-1?wsdl", wsse=UsernameToken("driller", password)).service.Get()

    assert get("blå himmel")._value_1[0].findtext(".//{*}name") == "Havørn A-1"
    with pytest.raises(zeep.exceptions.Fault, match="valid user name"):
        get("wrong")
