"""What a planner does on the page, each to its end."""

from playwright.sync_api import expect

DROP = """([selector, files]) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector(selector).dispatchEvent(drop);
}"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def step(page, action):
    """Until the page has become that of the next step."""
    with page.expect_navigation():
        action()
    expect(page.locator("body.busy")).to_have_count(0)


def press(page, name):
    step(page, button(page, name).click)


def follow(page, name):
    step(page, page.get_by_role("link", name=name).click)


def drop(page, selector, *paths):
    files = [[path.name, path.read_text()] for path in paths]
    step(page, lambda: page.evaluate(DROP, [selector, files]))


def shows(page, text):
    expect(page.locator("main")).to_contain_text(text)


def plan(page, name, seconds=2):
    page.get_by_label("Time limit").fill(str(seconds))
    press(page, name)
    expect(page.get_by_role("link", name="Workbook")).to_be_visible()
