"""The mapper's page, as a librarian uses it."""
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from support.admin import TOKEN


class Mapper:
    def __init__(self, browser):
        self.browser = browser

    def open(self, server, database=""):
        """Logs in as the demo's address does."""
        self.browser.open(f"{server.url}/admin?database={database}#token={TOKEN}")
        self.browser.find("#workspace:not([hidden])")

    def leave(self):
        """The page would ask whether to discard its draft."""
        self.browser.run(
            "addEventListener('beforeunload', e => e.stopImmediatePropagation(), true)")
        self.browser.driver.get("about:blank")

    def steadily(self, act):
        """Acts again if the page was redrawn between finding a part and using it."""
        return self.browser.until(lambda: [act()])[0]

    def click(self, text, within="body"):
        path = f".//button[normalize-space() = '{text}' or @aria-label = '{text}']"
        self.browser.until(lambda: any(
            button.is_displayed() and button.is_enabled() and not button.click()
            for button in self.browser.find(within).find_elements(By.XPATH, path)))

    def type(self, selector, *keys):
        field = self.browser.find(selector)
        field.clear()
        field.send_keys(*keys)

    def until_shown(self, selector, words):
        self.browser.until(lambda: any(words in text for text in self.browser.texts(selector)))

    def add_database(self, title, address="", file=None):
        self.click("Add a database")
        self.type("#database-dialog [name=title]", title)
        self.browser.find(f"[name={'file' if file else 'address'}]").send_keys(str(file or address))
        self.click("Open it")
        self.until_shown("#inspector", title)

    def node(self, side, label):
        """Its label in the disk, once that stands still."""
        return self.browser.until(lambda: self.browser.run(
            "return [...document.querySelectorAll(`#${arguments[0]} .disk:not([data-moving]) g`)]"
            ".find(g => g.querySelector('text')"
            " && g.querySelector('title').textContent.split('\\n')[0] == arguments[1])",
            side, label))

    def pick(self, side, words):
        self.browser.find(f"#{side} :is(.disk, .outline)")
        self.type(f"#{side} [type=search]", words, Keys.ENTER)

    def map(self, words, attribute):
        self.pick("left", words)
        self.pick("right", attribute)
        self.click(f"Map to {attribute}")

    def table(self):
        return list(zip(self.browser.texts("#mappings tbody td:nth-child(2)"), self.browser.run(
            "return [...document.querySelectorAll('#mappings .line')]"
            ".map(cell => cell.firstChild.textContent)")))

    def save(self):
        self.click("Save")
        self.until_shown("#message", "The gateway uses them now")

    def label_boxes(self, side):
        return self.browser.run(
            f"return [...document.querySelectorAll('#{side} .disk text')]"
            ".map(text => text.getBoundingClientRect().toJSON())")
