"""Logs, trajectories and mud logs in the web view."""

from html import escape

import pytest
import requests
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

BORE = "well/A-1/wellbore/main"


def create_log(gateway, uid, lines):
    url = f"{gateway}/repository/{BORE}/log"
    requests.post(url, "\n".join(lines).encode(), params={"uid": uid}).raise_for_status()
    return f"{gateway}/view/{BORE}/log/{uid}"


def stored_row(gateway, log, index):
    query = {"start": index, "limit": 1, "format": "csv"}
    return requests.get(f"{gateway}/repository/{BORE}/log/{log}/data", query).text.splitlines()[-1].split(",")


@pytest.fixture
def lwd(browser, gateway):
    browser.open(f"{gateway}/view/{BORE}/log/lwd")


def test_the_cursor_and_the_table_show_stored_rows(browser, gateway, lwd):
    browser.point(".track svg", 30).perform()
    shown = [browser.text(".cursor"), *browser.texts(".value")]
    assert shown == [cell or "–" for cell in stored_row(gateway, "lwd", shown[0])]

    browser.walk("Next")
    assert browser.text(".table .pages span").startswith("Rows 51 to 100 of")
    row = browser.texts(".table tbody tr:first-child td")
    assert row == stored_row(gateway, "lwd", row[0])


def test_a_drag_zooms_and_the_downloads_follow(browser, lwd):
    counts = [int(browser.text(".rows"))]
    for _ in range(2):
        browser.leave_by(browser.point(".track svg", -40).click_and_hold().move_by_offset(0, 80).release().perform)
        counts.append(int(browser.text(".rows")))
    assert counts[0] > 3 * counts[1] > 9 * counts[2] > 0

    browser.find(".picker summary").click()
    browser.find("[name=mnemonic][value=RT]").click()
    browser.leave_by(browser.find(".picker button:last-child").click)
    table = requests.get(browser.find(".downloads a").get_attribute("href")).text.splitlines()
    assert [heading.split()[0] for heading in table[0].split(",")][1:] == ["GR", "RHOB", "NPHI", "ROP"]
    assert len(table) - 1 == counts[2]

    browser.walk("Back")
    assert int(browser.text(".rows")) == counts[1]
    browser.walk("Reset")
    assert (int(browser.text(".rows")), len(browser.tracks())) == (counts[0], 4)


def test_the_plot_is_used_by_keyboard(browser, gateway):
    browser.open(create_log(gateway, "steps", ["MD (m),GR", *(f"{n},{n * 2}" for n in range(100))]))
    browser.find(".picker summary").send_keys(Keys.TAB, Keys.TAB)
    plot = browser.driver.switch_to.active_element
    plot.send_keys(Keys.HOME, Keys.PAGE_DOWN, Keys.ARROW_DOWN)
    assert browser.text(".plot [role=status]") == "26, GR 52"
    browser.leave_by(lambda: plot.send_keys(Keys.SHIFT, Keys.ARROW_DOWN, Keys.ARROW_DOWN, Keys.NULL, Keys.ENTER))
    assert browser.texts(".table td:first-child") == ["26", "27", "28"]


def test_a_bad_range_keeps_the_form(browser, lwd):
    browser.submit("[name=start]", "deep")
    assert browser.text(".problem") == 'The start of the range is a number, not "deep".'
    assert browser.find("[name=start]").get_attribute("value") == "deep"
    assert ["400" in error for error in browser.errors()] == [True]
    browser.submit("[name=start]", "2000")
    assert len(browser.tracks()) == 5


def test_scales_are_set_and_tracks_shared_with_another_log(browser, gateway):
    create_log(gateway, "wireline", ["DEPT (ft),GR (gAPI)", *(f"{7000 + n},{n}" for n in range(100))])
    browser.open(f"{gateway}/view/{BORE}/log/lwd")
    browser.find(".picker summary").click()
    browser.find("[name=with][value=wireline]").click()
    browser.leave_by(browser.find(".picker button:last-child").click)
    browser.find("[value='wireline/GR']").click()
    browser.leave_by(browser.find(".picker button:last-child").click)

    browser.find(".scales summary").click()
    Select(browser.find("[name='track.wireline/GR']")).select_by_visible_text("With GR")
    Select(browser.find("[name='scale.ROP']")).select_by_visible_text("Logarithmic")
    browser.find("[name='min.NPHI']").send_keys("0.45")
    browser.submit("[name='max.NPHI']", "-0.15")
    assert browser.tracks() == ["GR + GR · wireline", "RT", "RHOB", "NPHI", "ROP"]
    ends = list(zip(browser.texts(".scale > :first-child"), browser.texts(".scale > :last-child"), strict=True))
    assert (ends[0], ends[4], ends[5][1]) == (ends[1], ("0.45", "-0.15"), "100")

    # 7050 ft are 2148.84 m.
    browser.open(f"{browser.driver.current_url}&start=2148.8&end=2149")
    browser.point(".track svg", 0).perform()
    assert browser.texts(".value")[1] == "50"


def test_a_spike_is_clipped_and_a_gap_is_marked(browser, gateway):
    rows = (f"{n},{99999 if n == 20 else '' if 100 < n < 150 else n % 10}" + ",1" for n in range(200))
    browser.open(create_log(gateway, "spiky", ["MD (m),GR,ROP", *rows]))
    assert (browser.text(".scale > :last-child"), browser.texts(".clipped:not([hidden])")) == ("10", ["● clipped"])
    assert browser.find(".gaps").size["height"] == pytest.approx(browser.find(".track svg").size["height"] / 4, abs=4)
    browser.walk("Check the whole log")
    assert browser.texts(".findings td")[:4] == ["Gap", "GR", "100", "150"]
    browser.walk("Gap")
    assert (browser.tracks(), browser.query()["start"]) == (["GR"], ["50"])


def test_three_hundred_curves_leave_the_plot_on_the_first_screen(browser, gateway):
    header = ",".join(["MD (m)", *(f"C{n}" for n in range(300))])
    rows = (",".join(str((row * (n + 1)) % 97 if n else row) for n in range(301)) for row in range(200))
    browser.open(create_log(gateway, "wide", [header, *rows]))
    assert browser.find(".track svg").location["y"] < browser.run("return innerHeight") - 200
    assert browser.find(".more").is_displayed() == (browser.width < 600)
    assert browser.text(".picker .count") == "6 of 300"

    browser.find(".picker summary").send_keys(Keys.ENTER, Keys.TAB, "c217", Keys.TAB, Keys.SPACE)
    assert browser.texts(".choices label:not([hidden])") == ["C217"]
    browser.driver.switch_to.active_element.send_keys(Keys.TAB, Keys.TAB, Keys.SPACE)
    browser.leave_by(lambda: browser.driver.switch_to.active_element.send_keys(Keys.ENTER))
    assert browser.tracks() == ["C217"]


def test_a_mud_log_is_a_column_and_a_trajectory_two_charts(browser, gateway):
    browser.open(f"{gateway}/view/{BORE}/mudLog/lithology")
    assert {"sandstone", "shale"} <= set(browser.texts(".rocks li"))
    browser.find(".tracks").send_keys(Keys.HOME)
    top, bottom = browser.texts(".table tbody tr:first-child td")[:2]
    assert browser.text(".cursor") == f"{top}–{bottom}"
    assert browser.text(".value").endswith(" 100 %")

    browser.open(f"{gateway}/view/{BORE}/trajectory/survey")
    assert (browser.texts(".chart h2"), browser.text(".table th")) == (["Plan", "Section"], "MDm")


def test_text_stays_text(browser, gateway):
    name = "<img/src=x>'&amp</script>"
    url = create_log(gateway, "evil", ["MD (m),EVIL,NOTE", *(f"{n},{n},EVIL" for n in range(30))])
    log = url.replace("/view/", "/repository/")
    document = requests.get(log).text.replace("EVIL", escape(name)).replace(">evil<", f">{escape(name)}<")
    requests.delete(log).raise_for_status()
    requests.post(log.removesuffix("/evil"), document.encode()).raise_for_status()
    browser.open(url)
    browser.find(".tracks").send_keys(Keys.HOME)
    assert [browser.text(place) for place in ["h1", ".track strong", ".table td:last-child"]] == [name] * 3
    assert browser.text(".plot [role=status]") == f"0, {name} 0"
    browser.walk("Check the whole log")
    assert browser.text(".curves td") == name
    browser.open(f"{gateway}/view/log")
    assert name in browser.texts("td.name")


def test_a_page_is_used_without_script(browser, gateway):
    browser.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        browser.open(f"{gateway}/view/{BORE}/log/lwd")
        assert browser.texts(".cursor") == []
        assert browser.find(".more").is_displayed() == (browser.width < 600)
        browser.find(".picker summary").click()
        browser.find("[name=mnemonic][value=RT]").click()
        browser.submit("[name=start]", "2000")
        assert (browser.tracks(), browser.text(".table td")[:4]) == (["GR", "RHOB", "NPHI", "ROP"], "2000")
    finally:
        browser.driver.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
