// Sends a page's form, and shows the step that the server makes of it. All markup is the server's.
// The templates say what an element does:
//   data-go        a button leads to this page          data-apply    a link applies the form first
//   data-submit    a change sends the form              data-default  Enter presses this button
//   data-show      the focus then goes to this id       data-download this file is then fetched
//   data-try       each edit asks for the verdict       data-poll     this is refreshed until done
//   data-drop      files may be dropped here            data-print    the page is opened to print
//   data-announce  a screen reader reads this out       data-discard  a link drops what was typed
//   data-find      typing here filters this id          data-query    a link takes this field along
"use strict";

const POLL_MS = 400;
const TRY_MS = 150;
const byId = (id) => document.getElementById(id);
const form = () => byId("work");
let busy = false;
let tryTimer = 0;
let tries = 0;
let shown = location.pathname + location.search;

function complain(text) {
  const box = Object.assign(document.createElement("p"), { className: "box bad", textContent: text });
  byId("error").replaceChildren(box);
}

function fill(parts) {
  for (const [id, markup] of Object.entries(parts)) {
    if (byId(id)) byId(id).innerHTML = markup;
  }
}

// What is typed and not yet applied outlasts a reload.
const draftKey = () => location.pathname + location.search;
const draft = () => JSON.parse(sessionStorage.getItem(draftKey()) ?? "{}");
const dropDraft = () => sessionStorage.removeItem(draftKey());

function keepDraft(field) {
  form().dataset.changed = "";
  const value = field.type === "checkbox" ? field.checked : field.value;
  try {
    sessionStorage.setItem(draftKey(), JSON.stringify({ ...draft(), [field.id]: value }));
  } catch {
    // Too large to keep, but it is still in the field.
  }
}

function restoreDraft() {
  for (const [id, value] of Object.entries(draft())) {
    if (byId(id)) byId(id)[typeof value === "boolean" ? "checked" : "value"] = value;
    form().dataset.changed = "";
  }
  if ("changed" in form().dataset && document.querySelector("[data-try]")) tryForm();
}

async function send(action) {
  const body = new FormData(form());
  if (action) body.set("do", action);
  const most = Number(form().dataset.mostBytes);
  for (const value of body.values()) {
    if (value.size > most) throw new RangeError(`${value.name}: the file is larger than ${most >> 20} MiB`);
  }
  const response = await fetch(location.pathname, { method: "POST", body });
  if (!response.headers.get("Content-Type").includes("json")) throw new RangeError(await response.text());
  return response.json();
}

function report(error) {
  const silent = "ckp does not answer. It may have been ended in its terminal, or a file has changed since you chose it.";
  complain(error instanceof RangeError ? error.message : silent);
}

const fetched = async (address) => new DOMParser().parseFromString(await (await fetch(address)).text(), "text/html");

// The same page of a new step keeps its place and its focus.
async function refresh(address, focus) {
  const page = await fetched(address);
  const open = [...document.querySelectorAll("details[open] > summary")].map((each) => each.textContent);
  if (address.pathname !== location.pathname) history.pushState(null, "", address);
  shown = draftKey();
  document.title = page.title;
  for (const part of ["header", "main"]) document.querySelector(part).replaceWith(page.querySelector(part));
  for (const each of document.querySelectorAll("summary")) each.parentNode.open = open.includes(each.textContent);
  (byId(focus) ?? byId("heading")).focus();
  const said = [...document.querySelectorAll("[data-announce]")].map((each) => each.textContent);
  byId("announcer").textContent = said.join(" ");
  poll();
}

async function submit(source) {
  if (busy) return;
  busy = true;
  document.body.classList.add("busy");
  clearTimeout(tryTimer);
  tries += 1;
  try {
    const answer = await send(source.name === "do" ? source.value : "");
    byId("error").replaceChildren();
    if (!answer.step) return fill(answer.parts);
    dropDraft();
    const here = location.pathname.split("/").pop();
    const target = source.dataset.go ?? source.getAttribute("href") ?? here + location.search;
    const address = new URL(target, new URL(answer.step, location));
    if (!address.pathname.endsWith(`/${here}`) || address.hash) return location.assign(address);
    await refresh(address, source.dataset.show ?? source.id);
    if (source.dataset.download) {
      Object.assign(document.createElement("a"), { href: source.dataset.download, download: "" }).click();
    }
  } catch (error) {
    report(error);
  } finally {
    for (const chooser of document.querySelectorAll("[type=file]")) chooser.value = "";
    busy = false;
    document.body.classList.remove("busy");
  }
}

async function tryForm() {
  const own = (tries += 1);
  try {
    const answer = await send("try");
    if (own === tries) fill(answer.parts);
  } catch (error) {
    report(error);
  }
}

async function find(field) {
  const address = new URL(location);
  address.hash = "";
  address.searchParams.delete("page");
  address.searchParams.set(field.id, field.value);
  try {
    const page = await fetched(address);
    if (address.searchParams.get(field.id) !== field.value || !field.isConnected) return;
    byId(field.dataset.find).replaceWith(page.getElementById(field.dataset.find));
    history.replaceState(null, "", address);
    shown = draftKey();
  } catch (error) {
    report(error);
  }
}

function poll() {
  const polled = document.querySelector("[data-poll]");
  if (!polled) return;
  setTimeout(async () => {
    try {
      const answer = await (await fetch(polled.dataset.poll)).json();
      if (!polled.isConnected) return;
      if (answer.done) return await refresh(new URL(location), "heading");
      fill(answer.parts);
      poll();
    } catch (error) {
      report(error);
    }
  }, POLL_MS);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  submit(event.submitter);
});

document.addEventListener("input", ({ target }) => {
  if (target.dataset.find) find(target);
  if ("submit" in target.dataset || !target.name) return;
  keepDraft(target);
  if (target.closest("[data-try]")) {
    clearTimeout(tryTimer);
    tryTimer = setTimeout(tryForm, TRY_MS);
  }
});

document.addEventListener("change", ({ target }) => {
  if ("submit" in target.dataset) submit(target);
});

// Left to the browser, Enter would press the form's first button.
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") byId("error").replaceChildren();
  if (event.key !== "Enter" || !event.target.matches("input:not([type=file])")) return;
  event.preventDefault();
  if (!event.target.name) return;
  const near = event.target.closest("fieldset")?.querySelector("[data-default]");
  (near ?? document.querySelector("[data-default]"))?.click();
});

document.addEventListener("click", (event) => {
  const row = event.target.closest(".pickable g");
  if (row) byId(`pick-${[...row.parentNode.querySelectorAll("g")].indexOf(row)}`).click();
  if (event.target.closest("#error") && getSelection().isCollapsed) byId("error").replaceChildren();
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if ("discard" in link.dataset) dropDraft();
  if ("apply" in link.dataset && "changed" in form().dataset) {
    event.preventDefault();
    submit(link);
  }
  if ("print" in link.dataset) {
    event.preventDefault();
    const field = byId(link.dataset.query);
    const sheets = open(field ? `${link.href}?${field.id}=${encodeURIComponent(field.value)}` : link.href);
    sheets?.addEventListener("load", () => sheets.print());
  }
});

// Left to the browser, a dropped file would take the page's place.
document.addEventListener("dragover", (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
});

document.addEventListener("drop", (event) => {
  const { files } = event.dataTransfer;
  if (!files.length) return;
  event.preventDefault();
  const zone = files.length === 1 ? event.target.closest("[data-drop]") : null;
  const chooser = byId(zone?.dataset.drop ?? "any");
  if (!chooser) return complain("Drop files on the first page, “Files”.");
  chooser.files = files;
  submit(chooser);
});

// A jump within the page is no new step.
addEventListener("popstate", () => {
  if (draftKey() !== shown) location.reload();
});
restoreDraft();
poll();
