"""A growing log in the web view."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import requests

from conftest import ROOT


def rows(first, numbers):
    lines = (f"{first + timedelta(seconds=n):%FT%TZ},{n % 50}.10" for n in numbers)
    return "\n".join(["TIME,HKLD (kN)", *lines])


def test_the_drilling_well_of_the_sample_field_is_live(browser, gateway):
    browser.open(f"{gateway}/view/well/A-3/wellbore/main/log/surface")
    before = browser.text(".latest dd")
    browser.wait(lambda: browser.text(".state") == "Live" and browser.text(".latest dd") > before)


def test_a_long_log_gains_rows_and_tells_of_a_lost_store(browser, start, tmp_path):
    store = start("store", "--data", tmp_path / "store.db")
    gateway = start("serve", "--upstream", store, "--poll-interval", "100ms")
    for name in ["well", "wellbore"]:
        bore = requests.post(f"{gateway}/repository", (ROOT / f"fixtures/{name}.xml").read_bytes()).headers["location"]
    first = datetime.now(UTC) - timedelta(seconds=3200)
    requests.post(f"{bore}/log?uid=rig", rows(first, range(3000))).raise_for_status()
    page = f"{bore}/log/rig".replace("/repository/", "/view/")

    browser.open(page)
    browser.wait(lambda: browser.text(".state") == "Live")
    assert (browser.text(".rows"), browser.text(".latest div:last-child dd")) == ("600", "49.10")
    assert browser.text(".age").endswith(" min ago")
    browser.run("document.querySelector('.curve').isOld = true")
    requests.post(f"{bore}/log/rig/data", rows(first, range(3000, 3003))).raise_for_status()
    browser.wait(lambda: browser.text(".latest div:last-child dd") == "2.10")
    assert browser.texts(".table td:last-child")[-5:] == ["48.10", "49.10", "0.10", "1.10", "2.10"]
    assert browser.run("return document.querySelector('.curve').isOld")
    assert browser.find(".curve").get_attribute("d").endswith(" 1005.0")

    requests.post(f"{bore}/log/rig/data", rows(first, [3100])).raise_for_status()
    browser.wait(lambda: browser.texts(".findings td")[0] == "Gap" and browser.texts(".gaps"))

    start.processes[0].kill()
    browser.wait(lambda: browser.text(".state") == "Store lost")
    start("store", "--data", tmp_path / "store.db", listen=urlsplit(store).netloc)
    browser.wait(lambda: browser.text(".state") == "Live")

    browser.submit("[name=start]", f"{first + timedelta(minutes=10):%F %R}")
    assert 2404 <= int(browser.text(".rows")) < 2464
    browser.walk("Reset", "Show all of it")
    assert browser.text(".rows") == "3004"

    browser.wait(lambda: browser.text(".state") == "Live")
    start.processes[1].kill()
    browser.wait(lambda: browser.text(".state") == "No connection")
    browser.open("about:blank")
    assert all("Failed to load resource" in error for error in browser.errors())
