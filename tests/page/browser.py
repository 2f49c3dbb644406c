"""The page as an analyst meets it, in headless Chromium."""

from harness import PATIENCE
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

FLAGS = [
    "--headless=new",
    "--no-sandbox",  # The sandbox does not start as root, or in most containers.
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1366,768",
]
SERIES = """
const canvas = document.querySelector(`canvas[aria-label^="${arguments[0]}"]`);
const chart = canvas && Chart.getChart(canvas);
return chart ? Object.fromEntries(chart.data.datasets.map((set) => [set.label, set.data])) : {};
"""
DROP = """
const dataTransfer = new DataTransfer();
dataTransfer.items.add(new File([arguments[1]], "dropped"));
arguments[0].dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
"""


def start_chromium(downloads):
    options = webdriver.ChromeOptions()
    for flag in FLAGS:
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


class Page:
    def __init__(self, driver, daemon):
        self.driver = driver
        self.daemon = daemon

    def open(self, place=""):
        self.driver.get(f"http://127.0.0.1:{self.daemon.port}/#/{place or 'new'}")

    def until(self, probe):
        wait = WebDriverWait(self.driver, PATIENCE, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: probe())

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def read(self, words):
        """Waits until the page shows these words."""
        self.until(lambda: words in self.find("main").text)

    def press(self, label):
        path = f'//button[normalize-space()="{label}"]'
        self.until(lambda: self.driver.find_elements(By.XPATH, path))[0].click()

    def choose(self, label, value):
        Select(self.find(f'select[aria-label="{label}"]')).select_by_value(value)

    def type(self, pointer, text):
        field = self.find(f'input[data-pointer="{pointer}"]')
        field.send_keys(Keys.CONTROL, "a", Keys.NULL, text)
        return field

    def drop(self, text):
        self.driver.execute_script(DROP, self.find("main form"), text)

    def series(self, chart, having):
        """The series of the chart whose description starts so, once one is named `having`."""

        def probe():
            found = self.driver.execute_script(SERIES, chart)
            return having in found and found

        return self.until(probe)

    def cloud_range(self):
        script = "const {min, max} = Chart.getChart(arguments[0]).scales.x; return [min, max];"
        return self.driver.execute_script(script, self.find('canvas[aria-label^="The cloud"]'))

    def job(self):
        """The job on show, as the API gives it."""
        self.until(lambda: "#/jobs/" in self.driver.current_url)
        return self.daemon.get(f"/v1/jobs/{self.driver.current_url.rpartition('/')[2]}")

    def complaints(self):
        """Script errors and policy violations. A refused request is neither."""
        entries = self.driver.get_log("browser")
        return [entry["message"] for entry in entries if entry["source"] != "network"]
