"""Uploads in the web view."""

import requests
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from conftest import ROOT

BORE = "well/A-1/wellbore/main"


def pick(browser, *files):
    browser.find("[type=file]").send_keys("\n".join(map(str, files)))
    browser.wait(lambda: browser.text("#outcome :is(.checked, .problem)"))


def upload(browser):
    browser.run(
        "new MutationObserver(() => window.stages.add(document.querySelector('.stage').textContent))"
        ".observe(document.querySelector('.stage'), {childList: true}); window.stages = new Set()"
    )
    browser.find(".send").click()
    browser.wait(lambda: browser.text("#written h2"))
    assert "Writing to the store…" in browser.run("return [...window.stages]")
    return browser.text("#written h2")


def test_documents_are_checked_created_and_appended_to(browser, gateway, tmp_path):
    browser.open(gateway)
    pick(browser, *(ROOT / f"fixtures/{name}.xml" for name in ["log", "wellbore", "well"]))
    assert [item.split(":")[0] for item in browser.texts("#outcome li")] == ["Well", "Wellbore", "Log"]
    assert upload(browser) == "3 created, 0 refused"

    browser.walk("Gamma ray, 17½ in section")
    before = int(browser.text(".rows"))
    (tmp_path / "more.csv").write_text(f"{browser.text('.index strong')};Gamma;Note\n950,5;61,2;x\n")
    pick(browser, tmp_path / "more.csv")
    browser.find("[name='map.Gamma']").send_keys("GR", Keys.TAB)
    browser.find("[name=ignore][value=Note]").click()
    browser.wait(lambda: "1 row, from 950.5 to 950.5" in browser.text(".checked"))
    assert upload(browser) == "1 row stored"
    browser.wait(lambda: int(browser.text(".rows")) == before + 1)


def test_what_is_ambiguous_is_asked_before_anything_is_written(browser, gateway, tmp_path):
    (tmp_path / "rig.csv").write_text("Time,HKLD\n03/04/2026 12:00:00,1.5\n03/04/2026 12:00:05,2.5\n")
    logs = f"{gateway}/repository/{BORE}/log?format=json"
    before = requests.get(logs).json()
    browser.open(f"{gateway}/view/{BORE}")
    browser.find("[name=name]").send_keys("Rig data")
    pick(browser, tmp_path / "rig.csv")
    Select(browser.find(".asked [name=dates]")).select_by_visible_text("Day first")
    browser.wait(lambda: browser.text(".preview td").startswith("2026-04-03T12:00:00"))
    assert requests.get(logs).json() == before

    assert upload(browser) == "2 rows stored"
    browser.walk("Rig data")
    assert browser.texts(".table td:last-child") == ["1.5", "2.5"]
