"""The Jinja templates of the printed sheets and of notebooks, whose macros the page uses too."""

from functools import cache
from typing import TYPE_CHECKING, Any

from ckp.base.terminal import alignment, cell, safe

if TYPE_CHECKING:
    import jinja2


def render(template: str, title: str = "", **values: Any) -> str:
    """Return a report as a whole document or, with no `title`, as a fragment for a notebook."""
    return templates().get_template(f"{template}_report.html").render(title=title, **values)


@cache
def templates(*packages: str) -> "jinja2.Environment":
    """Return an environment with the reports' templates and those of the `packages`."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([*map(jinja2.PackageLoader, (*packages, "ckp.report"))]),
        autoescape=True,
        finalize=_harmless,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"cell": cell, "alignment": alignment}
    environment.globals |= {"zip": zip, "worded": str}
    return environment


def _harmless(value: Any) -> Any:
    """Spell out the characters that hide or reorder text, which escaping leaves as they are."""
    return safe(value) if isinstance(value, str) and not hasattr(value, "__html__") else value
