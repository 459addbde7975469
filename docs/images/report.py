"""Redraws report.png from a built report: python docs/images/report.py results/sai-buri/report.html"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

WIDTH = 1120

with sync_playwright() as driver:
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    tab = browser.new_page(viewport={"width": WIDTH, "height": 900})
    tab.goto(Path(sys.argv[1]).absolute().as_uri())
    tab.wait_for_selector("body[data-drawn]", timeout=120_000)
    bottom = tab.evaluate("document.querySelector('section').getBoundingClientRect().bottom")
    first_screen = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 20}
    tab.screenshot(path=Path(__file__).with_suffix(".png"), full_page=True, clip=first_screen)
