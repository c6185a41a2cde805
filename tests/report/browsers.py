"""One tab of Chromium or of Firefox, with the same few verbs. Both open local files only.

Playwright drives Chromium. It cannot drive Debian's Firefox, so that is spoken to in Marionette, its own protocol.
"""

import base64
import json
import socket
import subprocess
import time
from abc import ABC, abstractmethod
from urllib.parse import unquote_to_bytes

_PATIENCE = 60
"""Seconds. It is only ever used up where something is broken."""


def eventually(find):
    """The first result of `find` that is true."""
    deadline = time.monotonic() + _PATIENCE
    while not (found := find()):
        assert time.monotonic() < deadline, "the browser did not get there"
        time.sleep(0.05)
    return found


class Tab(ABC):
    name: str

    @abstractmethod
    def open(self, path): ...

    @abstractmethod
    def resize(self, width, height=800): ...

    @abstractmethod
    def run(self, function, argument=None):
        """The result of a JavaScript function, such as "(id) => document.getElementById(id).value"."""

    @abstractmethod
    def click(self, selector): ...

    @abstractmethod
    def fill(self, selector, text):
        """Type this text into a field, in place of what it holds."""

    @abstractmethod
    def back(self): ...

    @abstractmethod
    def reload(self): ...

    @abstractmethod
    def pdf(self):
        """The page as it prints on A4."""

    @abstractmethod
    def troubles(self):
        """The errors that pages have raised since the last call."""

    def text(self, selector):
        return self.run("(selector) => document.querySelector(selector).innerText", selector)

    def texts(self, selector):
        return self.run("(selector) => [...document.querySelectorAll(selector)].map((one) => one.innerText)", selector)

    def value(self, selector):
        return self.run("(selector) => document.querySelector(selector).value", selector)

    def linked(self, selector):
        """The bytes that a link with a `data:` address saves."""
        kind, _, content = self.run("(selector) => document.querySelector(selector).href", selector).partition(",")
        assert kind.startswith("data:")
        return base64.b64decode(content) if kind.endswith(";base64") else unquote_to_bytes(content)


class ChromiumTab(Tab):
    """`page` is Playwright's own, for what only Chromium can be asked."""

    name = "chromium"

    def __init__(self, browser):
        self.page = browser.new_page(viewport={"width": 1200, "height": 800}, offline=True)
        self._troubles = []
        self.page.on("console", lambda message: self._troubles.append(message.text))
        self.page.on("pageerror", lambda error: self._troubles.append(str(error)))
        self.page.on("dialog", lambda dialog: (self._troubles.append(dialog.message), dialog.dismiss()))
        self.page.on("request", self._note_a_fetch)

    def _note_a_fetch(self, request):
        if not (request.is_navigation_request() and request.url.startswith("file:")):
            self._troubles.append(request.url)

    def open(self, path):
        self.page.goto(path.as_uri())

    def resize(self, width, height=800):
        self.page.set_viewport_size({"width": width, "height": height})

    def run(self, function, argument=None):
        return self.page.evaluate(function, argument)

    def click(self, selector):
        self.page.click(selector)

    def fill(self, selector, text):
        self.page.fill(selector, text)

    def back(self):
        self.page.go_back()

    def reload(self):
        self.page.reload()

    def pdf(self):
        return self.page.pdf(format="A4")

    def troubles(self):
        if not self.page.is_closed():
            self.page.wait_for_timeout(1)  # Playwright hands events over only during a call
        found, self._troubles = self._troubles, []
        return found


class FirefoxTab(Tab):
    name = "firefox"

    _PREFERENCES = (
        ("marionette.port", 0),  # any free one, which it then writes into the profile
        ("network.dns.disabled", True),
        ("widget.gtk.overlay-scrollbars.enabled", True),  # as on a phone, a scroll bar takes no width
        ("ui.useOverlayScrollbars", 1),
    )
    _RESIZE = """const [width, height] = arguments, style = gBrowser.selectedBrowser.style;
        style.minWidth = style.maxWidth = `${width}px`;
        style.minHeight = style.maxHeight = `${height}px`;"""
    _ERRORS = """const errors = Services.console.getMessageArray().filter((one) =>
          one instanceof Ci.nsIScriptError && one.sourceName.startsWith("file:") && !(one.flags & one.warningFlag));
        Services.console.reset();
        return errors.map((one) => one.errorMessage);"""

    def __init__(self, program, profile):
        lines = [f"user_pref({json.dumps(key)}, {json.dumps(value)});\n" for key, value in self._PREFERENCES]
        (profile / "user.js").write_text("".join(lines))
        # A window cannot be as narrow as a phone, so the tab is sized from the browser's own side, which needs this.
        flags = ["--headless", "--offline", "--no-remote", "--marionette", "--remote-allow-system-access"]
        self._process = subprocess.Popen(
            [program, *flags, "--profile", profile], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        try:
            port_file = profile / "MarionetteActivePort"
            port = eventually(lambda: port_file.exists() and port_file.read_text().strip())
            with socket.create_connection(("127.0.0.1", int(port)), _PATIENCE) as connection:
                self._stream = connection.makefile("rwb")
            self._receive()
            self._send("WebDriver:NewSession")
            self._send("WebDriver:SetWindowRect", width=1400, height=1100)
        except BaseException:
            self._process.kill()
            raise

    def close(self):
        self._process.terminate()
        self._process.wait()
        self._stream.close()

    def _receive(self):
        """A message is its length, a colon, and JSON."""
        length = b""
        while (character := self._stream.read(1)) not in (b":", b""):
            length += character
        return json.loads(self._stream.read(int(length)))

    def _send(self, command, **parameters):
        message = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._receive()
        assert error is None, f"{command}: {error['message']}"
        return result.get("value") if isinstance(result, dict) else result

    def _run_in_the_browser(self, script, *arguments):
        self._send("Marionette:SetContext", value="chrome")
        try:
            return self._send("WebDriver:ExecuteScript", script=script, args=arguments)
        finally:
            self._send("Marionette:SetContext", value="content")

    def _element(self, selector):
        (reference,) = self._send("WebDriver:FindElement", using="css selector", value=selector).values()
        return reference

    def open(self, path):
        self._send("WebDriver:Navigate", url=path.as_uri())

    def resize(self, width, height=800):
        self._run_in_the_browser(self._RESIZE, width, height)
        eventually(lambda: self.run("() => [innerWidth, innerHeight]") == [width, height])

    def run(self, function, argument=None):
        return self._send("WebDriver:ExecuteScript", script=f"return ({function})(arguments[0]);", args=[argument])

    def click(self, selector):
        self._send("WebDriver:ElementClick", id=self._element(selector))

    def fill(self, selector, text):
        field = self._element(selector)
        self._send("WebDriver:ElementClear", id=field)
        self._send("WebDriver:ElementSendKeys", id=field, text=text)

    def back(self):
        self._send("WebDriver:Back")

    def reload(self):
        self._send("WebDriver:Refresh")

    def pdf(self):
        return base64.b64decode(self._send("WebDriver:Print", page={"width": 21.0, "height": 29.7}, shrinkToFit=False))

    def troubles(self):
        return self._run_in_the_browser(self._ERRORS)
