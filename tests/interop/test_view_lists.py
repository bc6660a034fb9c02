"""Finding things in the web view."""

import subprocess

import requests

from conftest import WITSML


def test_from_the_first_page_to_a_log(browser, gateway):
    browser.open(gateway)
    browser.submit("[name=q]", "havorn a-2")
    assert browser.texts("td.name") == ["Havørn A-2"]
    browser.walk("Havørn A-2", "Havørn A-2 T2")
    log = requests.get(
        f"{browser.find('td.name a').get_attribute('href').replace('/view/', '/repository/')}/data"
    ).json()
    shown = [browser.text(f"td.{name}") for name in ["from", "to", "curves"]]
    assert [float(text.removesuffix(" m")) for text in shown] == [log["rows"][0][0], log["rows"][-1][0], 6]
    depths = [float(text.split()[0]) for text in browser.texts("td.mdTopSample")]
    assert len(depths) > 1
    assert depths == sorted(depths)

    browser.walk("LWD composite")
    assert browser.tracks() == ["GR", "RT", "RHOB", "NPHI", "ROP"]
    for request in browser.texts(".request"):
        answer = subprocess.run(["bash", "-c", request], capture_output=True, text=True, check=True)
        assert "LWD composite" in answer.stdout


def test_the_growing_logs_of_all_wells_are_one_click_away(browser, gateway):
    browser.open(gateway)
    browser.leave_by(browser.find(".bar .aside").click)
    assert (browser.texts("td.name"), browser.texts("td.nameWell")) == (["Surface drilling data"], ["Havørn A-3"])


def test_two_thousand_wells_are_paged_sorted_and_searched(browser, start):
    gateway = start("serve", "--upstream", start("store"))
    wells = "".join(
        f"<well uid='w{n}'><name>Skarv {n}</name><field>Felt {n % 7}</field><timeZone>Z</timeZone></well>"
        for n in range(1, 2001)
    )
    requests.post(f"{gateway}/repository", f"<wells xmlns='{WITSML}'>{wells}</wells>").raise_for_status()
    browser.open(gateway)
    assert browser.texts("td.name") == [f"Skarv {n}" for n in range(1, 201)]
    browser.walk("Next page")
    assert (browser.text("td.name"), browser.text(".pages span")) == ("Skarv 201", "2000 found. Page 2 of 10.")
    browser.walk("Name")
    assert browser.text("td.name") == "Skarv 2000"
    browser.walk("Field")
    assert browser.texts("td.name")[:2] == ["Skarv 7", "Skarv 14"]
    browser.submit("[name=q]", "skarv 199")
    assert browser.texts("td.name")[:3] == ["Skarv 1995", "Skarv 1996", "Skarv 1199"]
