"""A real OpenID provider signs in a program and a browser, at a gateway with two stores."""

import subprocess
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from oidc_provider_mock import run_server_in_thread

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:authlib")


@pytest.fixture
def provider(monkeypatch):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
    with run_server_in_thread(require_nonce=True) as server:
        url = f"http://localhost:{server.server_port}"
        for user, groups in [("driller", ["drilling"]), ("partner", ["partners"]), ("cook", [])]:
            requests.put(f"{url}/users/{user}", json={"groups": groups}).raise_for_status()
        yield url


@pytest.fixture
def company(start, provider, tmp_path):
    settings = tmp_path / "settings.toml"
    settings.write_text(f"""
        oidc-issuer = "{provider}"
        oidc-audience = "wellgate"
        tags = "{tmp_path}/tags.toml"
        [stores.north]
        upstream = "{start("demo")}/witsml/store"
        [stores.south]
        upstream = "{start("store")}"
        [oidc-access.drilling]
        access = "write"
        [oidc-access.partners]
        access = "read"
        stores = ["north"]
        wells = ["A-1"]
    """)
    return start("serve", "--config", settings, env={"WELLGATE_OIDC_CLIENT_SECRET": "secret"})


def token_of(provider, user):
    client = {"client_id": "wellgate", "redirect_uri": "http://localhost/"}
    query = client | {"response_type": "code", "scope": "openid", "nonce": "n"}
    answer = requests.post(f"{provider}/oauth2/authorize", {"sub": user}, params=query, allow_redirects=False)
    code = parse_qs(urlsplit(answer.headers["location"]).query)["code"][0]
    form = client | {"grant_type": "authorization_code", "code": code, "client_secret": "secret"}
    return requests.post(f"{provider}/oauth2/token", form).json()["id_token"]


def test_curl_with_a_bearer_token(company, provider):
    def statuses(token):
        wells = [f"{company}/stores/north/repository/well/{uid}" for uid in ["A-1", "A-2"]]
        outputs = [word for url in [*wells, f"{company}/stores/south/repository"] for word in ["-o", "/dev/null", url]]
        command = ["curl", "-s", "-w", "%{http_code} ", "--oauth2-bearer", token, *outputs]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    tokens = [token_of(provider, user) for user in ["driller", "partner", "cook"]]
    forged = tokens[0].rsplit(".", 1)[0] + "." + tokens[2].rsplit(".", 1)[1]
    assert [*map(statuses, [*tokens, forged])] == ["200 200 200", "200 403 403", "403 403 403", "401 401 401"]


def test_a_browser_signs_in_searches_all_stores_and_signs_out(company, provider, browser):
    driver = browser.driver
    # The provider's page would fetch a style sheet from the internet.
    driver.execute_cdp_cmd("Network.enable", {})
    driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["https://*"]})
    driver.get(company)
    assert driver.current_url.startswith(provider)
    browser.errors()
    browser.submit("input[name=sub]", "driller")
    assert (driver.current_url, browser.texts("td:first-child")) == (f"{company}/view/stores", ["north", "south"])
    assert browser.run("return document.cookie") == ""

    browser.submit("input[name=q]", "havorn a-1")
    browser.wait(lambda: browser.texts("section .note") == ["1 found.", "No well matches."] or driver.refresh())
    browser.walk("Havørn A-1")
    assert browser.texts(".bar li") == ["Stores", "north", "Havørn A-1"]
    assert browser.errors() == []

    browser.leave_by(browser.find(".bar button").click)
    assert browser.text("h1") == "Signed out"
    driver.get(f"{company}/stores/north/view")
    assert driver.current_url.startswith(provider)
    browser.errors()
