"""Headless Chromium, for the tests and the benchmark of the report."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

SETTING = "WDMPLAN_CHROMIUM"
USUAL_NAMES = ("chromium", "chromium-browser", "google-chrome")


def find_chromium():
    """Its path, or None. A browser that the environment names must exist."""
    if named := os.environ.get(SETTING):
        if path := shutil.which(named):
            return path
        raise FileNotFoundError(f"{SETTING} names {named}, which is not installed")
    return next(filter(None, map(shutil.which, USUAL_NAMES)), None)


@contextmanager
def chromium(path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()
