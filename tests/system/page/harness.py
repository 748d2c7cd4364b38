"""A tablet in a real browser, and the checks that every screen must pass."""

import os
import re
from pathlib import Path

PHONE = {"width": 390, "height": 844}
TABLET = {"width": 1280, "height": 800}

_AUDIT = Path(__file__).with_name("audit.js").read_text(encoding="utf-8")
# In one go, since an offered step may become the shown one between two calls.
_TURN_TO = """(key) => {
  if (document.querySelector(".work[data-stale]")) return false;
  if (document.querySelector(`[data-step="${key}"]`)) return true;
  const folded = [...document.querySelectorAll("details:not([open]) summary")];
  const more = folded.find((summary) => /More steps|更多步骤/.test(summary.textContent));
  (document.querySelector(`[data-choose="${key}"], [data-cell="${key}"]`) ?? more)?.click();
}"""
_CHINESE = re.compile(r"[\u4e00-\u9fff]")
# Units, acronyms and identifiers such as inner_length_mm read the same in both languages.
_ENGLISH_WORD = re.compile(r"(?<![\w./-])[A-Za-z][a-z]{3,}\b(?![./]\w)", re.ASCII)
_NAMES = {"Tankside", "Modbus", "Excel"}


class Tablet:
    def __init__(self, browser, url, lang, size):
        self.url, self.errors = url, []
        self.page = browser.new_context(viewport=size, locale={"en": "en-GB", "zh": "zh-CN"}[lang]).new_page()
        self.page.set_default_timeout(45_000)
        self.page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        self.page.on("console", self._on_console)
        self.page.on("request", self._on_request)

    def _on_console(self, message):
        # A refusal or a stopped service is logged by the browser itself; a missing file is a fault.
        expected = message.text.startswith("Failed to load resource") and (
            "/static/" not in message.location["url"] or "net::ERR_" in message.text
        )
        if message.type == "error" and not expected:
            self.errors.append(f"{message.text} {message.location['url']}")

    def _on_request(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.errors.append(f"a request left the machine: {request.url}")

    def go(self, path=""):
        self.page.goto(f"{self.url}/#/{path}")

    def _front(self):
        return self.page.locator("dialog[open], body:not(:has(dialog[open])) main")

    def fill(self, **fields):
        for name, value in fields.items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            self.page.locator(f'[name="{name}"]').first.wait_for(state="attached")
            control = self._front().locator(f'[name="{name}"]')
            match control.first.evaluate("control => control.type"):
                case "radio":
                    control.and_(self.page.locator(f'[value="{text}"]')).check()
                case "select-one":
                    control.select_option(text)
                case _:
                    control.fill(text)

    def submit(self):
        self._front().locator("[type=submit]").first.click()

    def step(self, key):
        """Waits for a step to be open, and turns to it if it is not the one shown."""
        self.page.wait_for_function(_TURN_TO, arg=key, polling=50)
        return self.page.locator(f'[data-step="{key}"]')

    def do_step(self, key, **fields):
        """A checklist's items that are not given are answered yes."""
        card = self.step(key)
        seq = card.get_attribute("data-seq")
        for yes in card.locator(".question [value=true]").all() if self._is_checklist(card) else ():
            yes.check()
        self.fill(**fields)
        ends_run_early = re.fullmatch(r"run\.\d+\.end", key) and card.locator(".wait").count()
        self.submit()
        if ends_run_early:
            self.page.click("#go-early")
        self.page.locator(f'[data-step="{key}"][data-seq="{seq}"]').wait_for(state="detached")
        self.settle()

    def settle(self):
        """Waits until the figures beside the card have caught up with this tablet's last entry."""
        self.page.locator(".work[data-stale]").wait_for(state="detached")

    def ready(self):
        """Waits until a press with nothing typed is no longer taken for the second half of a double one."""
        self.page.locator("[data-step] [type=submit][aria-disabled=false]:enabled").wait_for()

    def _is_checklist(self, card):
        return card.evaluate("card => !card.querySelector('.display, .fields .field:not(.question)')")

    def new_job(self, kind, name, settings=None, instruments=None):
        self.go(f"jobs/new/{kind}")
        groups = {"settings": settings or {}, "instruments": instruments or {}}
        self.fill(
            name=name, **{f"{group}.{key}": value for group in groups for key, value in groups[group].items()}
        )
        self.submit()
        self.page.locator("[data-step]").wait_for()
        return self.page.url.rpartition("/")[2]

    def screenshot(self, name: str) -> None:
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=f"{folder}/{name}.png", full_page=True)

    def check_screen(self, name, users_text=()):
        """`users_text` is what the test itself typed, where it appears inside the service's sentences."""
        size = self.page.viewport_size
        for _ in ("en", "zh"):
            before = self.page.evaluate("document.documentElement.lang")
            self.page.evaluate("document.getElementById('language').click()")
            self.page.locator(f'html:not([lang="{before}"])').wait_for()
            for label, viewport in (("phone", PHONE), ("tablet", TABLET)):
                self.page.set_viewport_size(viewport)
                found = self.page.evaluate(_AUDIT)
                self.screenshot(f"{name}-{found['lang']}-{label}")
                assert found["faults"] == [], f"{name}, {found['lang']}, {label}"
                foreign = untranslated(found["texts"], found["lang"], (*users_text, *found["verbatim"]))
                assert foreign == [], (name, foreign)
        self.page.set_viewport_size(size)
        assert self.errors == []


def untranslated(texts, lang, users_text=()):
    def is_foreign(text):
        for allowed in ("JJF(津)", *_NAMES, *sorted(users_text, key=len, reverse=True)):
            text = text.replace(allowed, "")
        return (_CHINESE if lang == "en" else _ENGLISH_WORD).search(text)

    return [text for text in texts if is_foreign(text)]
