"""The page as a browser would use it, without one."""

import io
import time
from html.parser import HTMLParser
from urllib.parse import urljoin

from tests.serving import WEEK


def week_files():
    return {"orders": WEEK / "orders.csv", "stock": WEEK / "coils.csv"}


class Markup(HTMLParser):
    """The `text` that is seen, the `fields` that would be sent, and the `buttons` by name."""

    def __init__(self, source):
        super().__init__()
        self.source, self.tags, self.fields, self.buttons, self.options = source, [], {}, {}, {}
        self._words, self._open, self._select = [], None, None
        self.feed(source)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        own = dict(attributes)
        self.tags.append((tag, own))
        self._words.append(" ")
        if tag == "input" and own.get("type") != "file" and "name" in own:
            if own.get("type") not in ("checkbox", "radio") or "checked" in own:
                self.fields[own["name"]] = own.get("value", "")
        elif tag == "select":
            self._select = own["name"]
        elif tag == "button" or (tag == "option" and self._select):
            self._open = own, len(self._words)

    def handle_data(self, data):
        self._words.append(data)

    def handle_endtag(self, tag):
        if tag in ("button", "option") and self._open:
            (own, start), self._open = self._open, None
            label = "".join(self._words[start:]).strip()
            if tag == "button":
                self.buttons.setdefault(own.get("aria-label", label), own)
                return
            del self._words[start:]
            self.options.setdefault(self._select, {})[label] = own.get("value", label)
            if "selected" in own or self._select not in self.fields:
                self.fields[self._select] = own.get("value", label)
        elif tag == "select":
            self._select = None


class Tab:
    """After a form is refused, `error` has the message, and the page is as it was."""

    def __init__(self, client, address="/"):
        self.client, self.address, self.error = client, "/", ""
        self.go(address)

    @property
    def text(self):
        return self.page.text

    def get(self, name):
        return self.client.get(urljoin(self.address, name), follow_redirects=True)

    def go(self, name):
        response = self.get(name)
        self.address = response.request.full_path.rstrip("?")
        self.status, self.page = response.status_code, Markup(response.text)
        return self

    def post(self, fields=(), files=()):
        """A file is a path, or a name and its bytes. A list gives several for one field."""
        data = self.page.fields | dict(fields)
        for field, given in dict(files).items():
            pairs = (
                each if isinstance(each, tuple) else (each.name, each.read_bytes())
                for each in (given if isinstance(given, list) else [given])
            )
            data[field] = [(io.BytesIO(content), name) for name, content in pairs]
        return self.client.post(self.address, data=data, content_type="multipart/form-data").json

    def send(self, fields=(), files=(), to=None):
        answer = self.post(fields, files)
        if "step" not in answer:
            self.error = Markup(answer["parts"]["error"]).text
            return self
        self.error = ""
        return self.go(answer["step"] + (to or self.address.rpartition("/")[2]).partition("#")[0])

    def press(self, name, **fields):
        button = self.page.buttons[name]
        return self.send(fields | {"do": button.get("value", "")}, to=button.get("data-go"))

    def wait(self, until=lambda answer: False):
        deadline = time.monotonic() + 120
        while not (answer := self.get("progress").json)["done"] and not until(answer):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return self.go(self.address)

    def with_mill(self):
        return self.press("Yes, it rolls") if "Yes, it rolls" in self.page.buttons else self

    def plan(self, button="Plan", seconds=1, **fields):
        self.with_mill().press(button, seconds=str(seconds), **fields)
        assert not self.error
        return self.wait()
