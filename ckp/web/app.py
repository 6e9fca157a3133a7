"""The addresses: /KEY/PAGE shows a step of the work, and a form sent there makes the next one."""

import mimetypes
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from importlib import resources
from typing import Any

import flask
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from ckp.base import fields
from ckp.base.errors import DependencyError, InputError
from ckp.base.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_PIECES
from ckp.formats import typed
from ckp.formats.files import MemoryFile
from ckp.formats.questions import ranges
from ckp.report.templating import templates
from ckp.web import wording
from ckp.web.guard import SHEETS_POLICY
from ckp.web.memory import remember
from ckp.web.pages import columns, files, plan, searching, settings, setup
from ckp.web.pages.form import Form, View
from ckp.web.settings import plant_file
from ckp.web.steps import Steps
from ckp.web.work import Work

# The orders, the stock, an earlier plan and a plant file.
MAX_REQUEST_BYTES = 4 * MAX_FILE_BYTES
_PAGES = {"files": files, "columns": columns, "settings": settings, "plan": plan, "setup": setup}
_ASSETS = {"page.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}
_DOWNLOADS = ("plan.xlsx", "remaining.xlsx", "remaining.csv", "plant.toml", "plan.dxf")
_LONGEST_NAME = 200


def create_app(
    given: Sequence[MemoryFile], note: Callable[[str], None], steps: Steps | None = None
) -> flask.Flask:
    """Return the site. A new tab starts with the `given` files, and `note` is told of our bugs."""
    app, site = flask.Flask(__name__, static_folder=None), _Site(given, note, steps or Steps())
    app.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=MAX_FILE_BYTES,
        MAX_FORM_PARTS=MAX_CELLS // 10,
    )
    shared = {
        "url_for": flask.url_for,
        "answer_label": wording.answer_label,
        "ranges": ranges,
        "most_bytes": MAX_FILE_BYTES,
    }
    templates("ckp.web").globals.update(shared)
    app.get("/")(site.start)
    app.get("/static/<name>")(site.asset)
    app.get("/<key>/<name>")(site.show)
    app.post("/<key>/<name>")(site.change)
    app.errorhandler(Exception)(site.fail)
    return app


class _Site:
    def __init__(
        self, given: Sequence[MemoryFile], note: Callable[[str], None], steps: Steps
    ) -> None:
        self._given, self._note, self._steps = given, note, steps
        folder = resources.files(__package__) / "static"
        self._assets = {name: (folder / name).read_bytes() for name in _ASSETS}

    def start(self) -> ResponseReturnValue:
        work = replace(files.first_work(self._given).restored(), offers=tuple(self._steps.offers()))
        name = "columns" if work.inputs.orders else "files"
        return flask.redirect(flask.url_for("show", key=self._steps.add(work), name=name), 303)

    def asset(self, name: str) -> ResponseReturnValue:
        if name not in _ASSETS:
            flask.abort(404)
        return flask.Response(self._assets[name], mimetype=_ASSETS[name])

    def show(self, key: str, name: str) -> ResponseReturnValue:
        work = self._work(key)
        if name == "progress":
            return {"parts": _parts(work, searching.parts(work)), "done": work.search is None}
        if name in ("sheets", "labels"):
            return _printed(work, name), {"Content-Security-Policy": SHEETS_POLICY}
        if name in _DOWNLOADS:
            stamp = time.strftime("-%Y-%m-%d-%H%M.") if name != "plant.toml" else "."
            headers = {"Content-Disposition": f'attachment; filename="{name.replace(".", stamp)}"'}
            kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
            return flask.Response(_download(work, name), headers=headers, mimetype=kind)
        return _render(work, _page(work, name).view(work, flask.request.args))

    def change(self, key: str, name: str) -> ResponseReturnValue:
        """Return the address of the next step or, for a form that is only tried, its verdict."""
        earlier, form = self._work(key), _form()
        if form.action in searching.ACTIONS or earlier.search:
            searching.change(earlier, form)
            return {"step": self._address(key)}
        if form.action == "try":
            return {"parts": _parts(earlier, setup.parts(earlier, form))}
        work = replace(earlier, notices=(), failure="", offers=())
        work = _page(work, name).change(work, form)
        # Work that is given up, for an example or for another plan, stays on offer.
        anew = earlier.has_plan > work.has_plan or work.example != earlier.example
        work = _remembered(work.restored(), earlier)
        return {"step": self._address(self._steps.add(work, "" if anew else key))}

    def fail(self, error: Exception) -> ResponseReturnValue:
        code, message = 422, str(error)
        if isinstance(error, RequestEntityTooLarge):
            code, message = 413, f"a file may be at most {MAX_FILE_BYTES >> 20} MiB"
        elif isinstance(error, HTTPException):
            code, message = error.code or 400, error.description or error.name
        elif not isinstance(error, InputError | DependencyError):
            code, message = 500, f"{error!r}. This is a bug in ckp: please report it"
            self._note(f"error: {message}")
        work = flask.g.get("work", Work())
        if flask.request.method == "POST":
            return {"parts": _parts(work, {"error": View("error", {"message": message})})}, code
        return _render(work, View("failed", {"message": message, "known": "work" in flask.g})), code

    def _work(self, key: str) -> Work:
        if (work := self._steps.get(key)) is None:
            flask.abort(404, "this step is gone. Only the latest are kept")
        flask.g.work = work
        return work

    def _address(self, key: str) -> str:
        return f"{flask.request.script_root}/{key}/"


def _page(work: Work, name: str) -> Any:
    if name not in _PAGES or (name == "setup" and work.inputs.kind.plan_page != "slitting"):
        flask.abort(404, "there is no such page")
    return searching if work.search else _PAGES[name]


def _printed(work: Work, name: str) -> str:
    """Return the sheets or the labels: all, or those `from` a set-up's number on."""
    kind, outcome = work.inputs.kind, work.outcome
    if (first := flask.request.args.get("from")) is not None:
        number = fields.count(typed.number(first, "The first set-up"), "the first set-up")
        outcome = replace(outcome, only=range(number, MAX_PIECES + 1))
    if name == "labels":
        return kind.labels(outcome)
    return kind.html(outcome, partial(wording.worded, kind=kind))


def _download(work: Work, name: str) -> bytes:
    kind = work.inputs.kind
    if name == "plant.toml":
        if "plant" not in kind.extra_files:
            raise InputError("only a slitting plan has a plant file")
        return plant_file(kind, work.inputs.texts, work.inputs.answers)
    outcome = replace(work.outcome, compared=work.to_pick, locked=work.locked)
    if name == "plan.dxf":
        return kind.dxf_file(outcome)
    return (kind.plan_file if name == "plan.xlsx" else kind.remaining_file)(outcome, name)


def _form() -> Form:
    """Return the request's form. A file's name is only shown, so it is cut down."""
    request, uploads = flask.request, dict[str, list[MemoryFile]]()
    for field, upload in request.files.items(multi=True):
        if upload.filename:
            name = re.split(r"[/\\]", upload.filename)[-1][-_LONGEST_NAME:]
            uploads.setdefault(field, []).append(MemoryFile(name, upload.read(MAX_FILE_BYTES + 1)))
    return Form({name: values[-1] for name, values in request.form.lists()}, uploads)


def _remembered(work: Work, earlier: Work) -> Work:
    if not work.example and work.inputs != earlier.inputs:
        try:
            remember(work.inputs, earlier.inputs)
        except InputError as error:
            return work.with_notice(f"this will not be remembered. {error}")
    return work


def _render(work: Work, view: View) -> str:
    kind, template = work.inputs.kind, templates("ckp.web").get_template(f"{view.template}.html")
    worded = partial(wording.worded, kind=kind)
    return template.render(view.values, work=work, kind=kind, worded=worded)


def _parts(work: Work, views: dict[str, View]) -> dict[str, str]:
    """Render the views, by the ids of the elements that they fill."""
    return {element: _render(work, view) for element, view in views.items()}
