"""A page in headless Chromium, as the tests of the web view use it."""

from urllib.parse import parse_qs, urlsplit

from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


class Browser:
    def __init__(self, driver, width):
        self.driver, self.width = driver, width

    def open(self, url):
        self.driver.get(url)
        assert self.run("return document.documentElement.scrollWidth") <= self.width

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.texts(selector)[0]

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map(e => e.textContent.trim())", selector)

    def wait(self, condition):
        ignored = [StaleElementReferenceException, IndexError]
        WebDriverWait(self.driver, 60, 0.1, ignored).until(lambda _: condition())

    def leave_by(self, action):
        """Does something that leads to another page, and waits for that."""
        self.run("window.isOld = true")
        action()
        self.wait(lambda: self.run("return !window.isOld && document.readyState === 'complete'"))
        assert self.run("return document.documentElement.scrollWidth") <= self.width

    def walk(self, *names):
        for name in names:
            self.leave_by(self.find("main").find_element(By.LINK_TEXT, name).click)

    def submit(self, selector, text):
        self.find(selector).clear()
        self.leave_by(lambda: self.find(selector).send_keys(f"{text}\n"))

    def query(self):
        return parse_qs(urlsplit(self.driver.current_url).query)

    def tracks(self):
        names = "[...track.querySelectorAll('strong')].map(name => name.textContent).join(' + ')"
        return self.run(f"return [...document.querySelectorAll('.track')].map(track => {names})")

    def point(self, selector, down):
        """Moves to a place in an element, `down` pixels below its middle."""
        element = self.find(selector)
        self.run("arguments[0].scrollIntoView({block: 'center'})", element)
        return ActionChains(self.driver, duration=20).move_to_element_with_offset(element, 0, down)

    def errors(self):
        """A script error, a breach of the Content-Security-Policy or a failed request, since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")]
