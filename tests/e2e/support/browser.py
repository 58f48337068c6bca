"""Debian's Chromium, without a window."""
import contextlib
import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import JavascriptException, StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from tools.demo.servers import PATIENCE
from tools.paths import ROOT

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
DESKTOP, PHONE = (1360, 900), (360, 740)


class Browser:
    """Nothing waits for a page to load, since a page may be used before it has."""

    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def until(self, condition):
        passing = JavascriptException, StaleElementReferenceException
        return WebDriverWait(self.driver, PATIENCE, 0.03, passing).until(lambda _: condition())

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".map(e => e.textContent.replace(/\\s+/g, ' ').trim())", selector)

    def find(self, selector):
        return self.until(lambda: self.driver.find_elements(By.CSS_SELECTOR, selector))[0]

    def link(self, text, within="body"):
        return self.find(within).find_element(By.PARTIAL_LINK_TEXT, text)

    @contextlib.contextmanager
    def next_page(self, finished=True):
        """Waits for what is done inside to bring new content."""
        self.run("document.querySelector('main')?.setAttribute('data-old', '')")
        yield
        self.find("main:not([data-old])")
        if finished:
            self.until_finished()

    def until_finished(self):
        self.until(lambda: self.run("return document.readyState == 'complete' && !document"
                                    ".querySelector('[data-preview], main[aria-busy]')"))

    def open(self, url, finished=True):
        with self.next_page(finished):
            self.driver.get(url)

    def follow(self, link):
        with self.next_page():
            link.click()

    def back(self):
        """The page may come back as it was left, so its mark tells nothing."""
        before = self.driver.current_url, self.texts("main")
        self.driver.back()
        self.until(lambda: self.driver.current_url != before[0]
                   and self.texts("main") not in ([], before[1]))
        self.until_finished()

    def download(self, link, name):
        link.click()
        file = self.downloads / name
        self.until(lambda: file.exists() and file.stat().st_size)
        content = file.read_text("utf-8")
        file.unlink()
        return content

    def emulate(self, size=DESKTOP, scheme="light", scripts=True):
        command = self.driver.execute_cdp_cmd
        command("Emulation.setDeviceMetricsOverride",
                {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})
        command("Emulation.setEmulatedMedia",
                {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
        command("Emulation.setScriptExecutionDisabled", {"value": not scripts})

    def complaints(self):
        """Script errors and breaches of the Content-Security-Policy, since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] == "SEVERE" and entry["source"] != "network"]

    def accessibility_findings(self):
        self.run((ROOT / "node_modules/axe-core/axe.min.js").read_text("utf-8"))
        found = self.run("return axe.run({preload: false, resultTypes: ['violations']})"
                         ".then(report => report.violations)")
        return [(one["id"], [node["html"] for node in one["nodes"]]) for one in found]


@contextlib.contextmanager
def chromium(downloads):
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    options.page_load_strategy = "none"
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options=options, service=Service(shutil.which("chromedriver"))) as driver:
        yield Browser(driver, downloads)
