"""Plans each example on the page at the given address, and fetches all that it offers."""

import json
import re
import sys
import time
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open


def send(page, form):
    return urljoin(page, json.load(fetch(page, form.encode()))["step"] + "plan")


first = fetch(sys.argv[1])
assets = re.findall(r'"([^"]*/static/[^"]*)"', first.read().decode())
assert assets and all(fetch(urljoin(first.url, each)).read() for each in assets)
for kind in ("slitting", "cutting", "sheets", "loading"):
    page = send(send(first.url, f"do=example:{kind}"), "do=search&seconds=2")
    while not json.load(fetch(urljoin(page, "progress")))["done"]:
        time.sleep(0.2)
    assert b"The checker finds no fault" in fetch(page).read()
    for name in ("files", "columns", "settings", "sheets", "plan.xlsx", "remaining.xlsx"):
        assert fetch(urljoin(page, name)).read()
print("the page plans every example")
