"""The page of `ckp serve` with a month of orders and coils, in a real browser."""

import time

from bench import families
from ckp.formats.export import csv_bytes
from tests.browser import conftest
from tests.browser.actions import drop, follow, plan, press, step

browser, page, served = conftest.browser, conftest.page, conftest.served


def sheet(path, rows):
    header = ["Name", "Width", "Thickness", "Grade", "Weight"]
    cells = [[each.name, each.width, each.thickness, each.grade, int(each.kg)] for each in rows]
    path.write_bytes(csv_bytes([header, *cells]))
    return path


def test_a_month_stays_quick(benchmark, report, figure, page, tmp_path):
    orders, coils = families.month(0)
    files = sheet(tmp_path / "orders.csv", orders), sheet(tmp_path / "coils.csv", coils)
    seconds = {}

    def timed(name, action, *arguments):
        start = time.perf_counter()
        action(page, *arguments)
        seconds[name] = time.perf_counter() - start

    def verdict(page):
        page.get_by_label("strips in row 1").first.fill("99")
        page.locator("#verdict .bad").wait_for()

    def workbook(page):
        with page.expect_download() as started:
            page.get_by_role("link", name="Workbook").click()
        started.value.path()

    timed("files", drop, "body", *files)
    timed("columns", follow, "Columns")
    follow(page, "Plan")
    press(page, "Yes, it rolls")
    benchmark.pedantic(plan, (page, "Plan", 5))
    timed("lock", press, "Lock set-up 1")
    timed("workbook", workbook)
    timed(
        "next page",
        lambda page: (page.locator(".pager a").nth(1).click(), page.wait_for_url("**#list")),
    )
    page.get_by_label("Coil", exact=True).select_option(index=30)
    timed("coil taken out", press, "Take it out")
    timed("editor", step, page.get_by_role("link", name="Change set-up").first.click)
    timed("verdict", verdict)
    figures = ", ".join(f"{name} {taken:.2f} s" for name, taken in seconds.items())
    report(f"{len(orders)} orders and {len(coils)} coils: {figures}")
    figure("page.slowest_step_seconds", max(seconds.values()))
