"""The web view in headless Chromium."""

import os
import shutil
import subprocess

import pytest
import requests
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from conftest import ROOT

QUIET = ["no-first-run", "disable-background-networking", "disable-component-update", "disable-sync", "disable-quic"]


@pytest.fixture(scope="module")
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


@pytest.fixture
def browser(chromium, gateway):
    chromium.get(gateway)
    yield chromium
    chromium.get("about:blank")
    # A breach of the Content-Security-Policy, a script error or a missing file would be here.
    assert chromium.get_log("browser") == []


def find(browser, selector):
    return browser.find_element(By.CSS_SELECTOR, selector)


def wait(browser, condition):
    WebDriverWait(browser, 30, ignored_exceptions=[StaleElementReferenceException]).until(lambda _: condition())


def walk(browser, *names):
    for name in names:
        page = browser.current_url
        find(browser, "main").find_element(By.LINK_TEXT, name).click()
        wait(browser, lambda page=page: browser.current_url != page)


def tracks(browser):
    return [caption.text for caption in browser.find_elements(By.CSS_SELECTOR, ".track strong")]


def test_from_the_first_page_to_a_plotted_log(browser):
    find(browser, "[name=q]").send_keys("havørn a-2\n")
    wait(browser, lambda: "1 found" in find(browser, "main").text)
    walk(browser, "Havørn A-2", "Havørn A-2 T2", "LWD composite")
    assert tracks(browser) == ["GR", "RT", "RHOB", "NPHI", "ROP"]
    assert find(browser, ".track .curve").size["height"] > 300

    find(browser, "[value=RT]").click()
    find(browser, "[name=start]").send_keys("4000\n")
    wait(browser, lambda: tracks(browser) == ["GR", "RHOB", "NPHI", "ROP"])
    labels = browser.find_elements(By.CSS_SELECTOR, ".index text")
    assert [float(label.text) for label in sorted(labels, key=lambda label: label.location["y"])][:2] == [4050, 4100]

    for request in browser.find_elements(By.CSS_SELECTOR, ".request"):
        assert (
            "LWD composite"
            in subprocess.run(["bash", "-c", request.text], capture_output=True, text=True, check=True).stdout
        )


def test_files_are_uploaded(browser, tmp_path):
    files = [ROOT / f"fixtures/{name}.xml" for name in ["log", "wellbore", "well"]]
    find(browser, "[type=file]").send_keys("\n".join(map(str, files)))
    find(browser, "[method=post] button").click()
    wait(browser, lambda: find(browser, "h1").text == "3 created, 0 refused")
    walk(browser, "Gamma ray, 17½ in section")
    before = int(find(browser, ".rows").text)
    (tmp_path / "more.csv").write_text(f"{find(browser, '.index strong').text};GR\n950,5;61,2\n")
    find(browser, "[type=file]").send_keys(str(tmp_path / "more.csv"))
    find(browser, "[method=post] button").click()
    wait(browser, lambda: int(find(browser, ".rows").text) == before + 1)


def test_the_plot_of_a_drilling_well_grows(browser):
    walk(browser, "Havørn A-3", "Havørn A-3", "Surface drilling data")
    before = int(find(browser, ".rows").text)
    wait(browser, lambda: int(find(browser, ".rows").text) > before + 1)


def test_a_name_stays_text_and_a_page_fits_a_phone(browser, gateway):
    name = "<script>document.title='run'</script><img src=x>"
    requests.post(f"{gateway}/repository/well", json={"name": name}).raise_for_status()
    browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride", {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    )
    browser.refresh()
    walk(browser, name)
    assert find(browser, "h1").text == name
    for path in [
        "",
        "/well/A-1/wellbore/main",
        "/well/A-1/wellbore/main/log/lwd",
        "/well/A-1/wellbore/main/trajectory/survey",
    ]:
        browser.get(f"{gateway}/view{path}")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
