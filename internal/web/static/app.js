// Pages come whole from the server. This script fetches them in the background and
// patches the one on screen, so that focus, scrolling and typing survive.

const root = document.documentElement;
root.classList.add("scripted");

/**
 * Makes a node like another. A form's own properties are shadowed by the names of its fields, so only methods are used.
 * @param {ChildNode} shown
 * @param {ChildNode} fresh
 * @param {boolean} keepFields
 */
function patch(shown, fresh, keepFields) {
  if (shown.nodeName !== fresh.nodeName) return shown.replaceWith(fresh);
  if (!(shown instanceof Element && fresh instanceof Element)) {
    if (shown.nodeValue !== fresh.nodeValue) shown.nodeValue = fresh.nodeValue;
    return;
  }
  if (shown.matches("input, select, textarea") && shown.getAttribute("name") !== fresh.getAttribute("name")) return shown.replaceWith(fresh);
  if (shown.matches("input:not([type=hidden]), select, textarea") && keepFields) return;
  const { value, checked } = /** @type {HTMLInputElement} */ (fresh);
  for (const name of shown.getAttributeNames()) if (!fresh.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
  const old = [...shown.childNodes], now = [...fresh.childNodes];
  now.forEach((child, i) => (old[i] ? patch(old[i], child, keepFields) : shown.append(child)));
  old.slice(now.length).forEach((child) => child.remove());
  // Setting a date that is being typed would send the caret back to its first part.
  if ((shown instanceof HTMLInputElement || shown instanceof HTMLSelectElement || shown instanceof HTMLTextAreaElement) && shown.value !== value) shown.value = value;
  if (shown instanceof HTMLInputElement) shown.checked = checked;
}

/** A study says how far it is in comments, before its page. @param {Response} response */
async function read(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    text += chunk.value;
    const done = /<!--([\d.]+)-->$/.exec(chunk.value);
    if (done) document.getElementById("progress")?.setAttribute("value", done[1]);
  }
  return text;
}

/** The request whose answer the page is waiting for. @type {AbortController | undefined} */
let pending;

/**
 * Fetches a page and patches one element of this one. It gives the address reached, or nothing if it was overtaken.
 * @param {string} address
 * @param {{part?: string, quiet?: boolean, body?: URLSearchParams}} how
 * @returns {Promise<string | undefined>}
 */
async function load(address, { part, quiet = false, body }) {
  pending?.abort();
  const own = (pending = new AbortController());
  root.classList.toggle("loading", !quiet);
  try {
    const response = await fetch(part ? `${address}&part=${part}` : address, { signal: own.signal, method: body ? "POST" : "GET", body, headers: { "Vigie-Progress": "1" } });
    if (response.status === 401) return void location.reload(); // to the sign-in page
    const page = new DOMParser().parseFromString(await read(response), "text/html");
    const id = part && page.getElementById(part) ? part : "app";
    const shown = document.getElementById(id), fresh = page.getElementById(id);
    if (!shown || !fresh) throw new Error("the answer is no page");
    patch(shown, fresh, quiet);
    [document.title, root.lang] = [page.title, page.documentElement.lang];
    root.classList.remove("offline");
    return part ? address : response.url;
  } catch {
    if (!own.signal.aborted) root.classList.add("offline");
  } finally {
    if (pending === own) {
      pending = undefined;
      document.getElementById("progress")?.removeAttribute("value");
      root.classList.remove("loading");
    }
  }
}

/** @param {string} address @param {boolean} fromTop @param {URLSearchParams} [body] */
async function visit(address, fromTop, body) {
  const reached = await load(address, { body });
  if (!reached) return;
  if (reached !== location.href) history.pushState(null, "", reached);
  showTip(null);
  if (fromTop) {
    scrollTo(0, 0);
    /** @type {HTMLElement | null} */ (document.querySelector("[autofocus]") ?? document.getElementById("content"))?.focus({ preventScroll: true });
  }
}

addEventListener("popstate", () => load(location.href, {}));

document.addEventListener("click", (event) => {
  if (!(event.target instanceof Element)) return;
  if (event.target.closest("[data-print]")) return print();
  if (event.target.closest("[data-cancel]")) return pending?.abort();
  const link = event.target.closest("a[href]:not([download])"), address = link?.getAttribute("href");
  if (!link || !address?.startsWith("/") || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  visit(address, !link.closest("th, .tabs, .chips, .languages, .tiles"));
});

/** @param {HTMLFormElement} form @param {HTMLElement | null} [button] */
function fieldsOf(form, button) {
  return new URLSearchParams([...new FormData(form, button)].map(([name, value]) => [name, String(value)]));
}

/** An empty field means something only where it edits a value. @param {HTMLFormElement} form */
function addressOf(form) {
  const fields = [...fieldsOf(form)].filter(([, value]) => value !== "" || form.hasAttribute("data-part"));
  return `${form.getAttribute("action")}?${new URLSearchParams(fields)}`;
}

/** @param {HTMLFormElement} form */
function loadPart(form) {
  history.replaceState(null, "", addressOf(form));
  return load(addressOf(form), { part: form.getAttribute("data-part") ?? "" });
}

document.addEventListener("submit", (event) => {
  const form = /** @type {HTMLFormElement} */ (event.target);
  if (form.hasAttribute("data-plain")) return;
  event.preventDefault();
  if (form.getAttribute("method") === "post") visit(form.getAttribute("action") ?? "", false, fieldsOf(form, event.submitter));
  else if (form.hasAttribute("data-part")) loadPart(form);
  else visit(addressOf(form), !form.matches("[data-auto], [data-study]"));
});

const typingPauseMs = 120;
let typing = 0;
for (const [type, marker] of [["change", "data-auto"], ["input", "data-part"]]) {
  document.addEventListener(type, (event) => {
    const form = /** @type {HTMLInputElement} */ (event.target).form;
    if (!form?.hasAttribute(marker)) return;
    clearTimeout(typing);
    // A year that is half typed is out of range, and waits.
    typing = setTimeout(() => form.checkValidity() && form.requestSubmit(), typingPauseMs);
  });
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") showTip(null);
  if (event.key !== "/" || (event.target instanceof Element && event.target.matches("input, select, textarea"))) return;
  event.preventDefault();
  document.getElementById("search")?.focus();
});

const tip = document.body.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
tip.setAttribute("role", "tooltip");

/** @param {EventTarget | null} target */
function showTip(target) {
  const owner = target instanceof Element ? target.closest("[data-tip]") : null;
  tip.textContent = owner?.getAttribute("data-tip") ?? "";
  tip.hidden = !tip.textContent;
  if (!owner || tip.hidden) return;
  const margin = 8, box = owner.getBoundingClientRect(), above = box.top - tip.offsetHeight - margin;
  const left = Math.min(box.left + box.width / 2 - tip.offsetWidth / 2, root.clientWidth - tip.offsetWidth - margin);
  tip.style.left = `${Math.max(left, margin)}px`;
  tip.style.top = `${above > 0 ? above : box.bottom + margin}px`;
}
for (const type of ["pointerover", "focusin"]) document.addEventListener(type, (event) => showTip(event.target));
document.addEventListener("focusout", () => showTip(null));
addEventListener("scroll", () => showTip(document.activeElement?.matches(":focus-visible") ? document.activeElement : null), true);

// Alerts and publications come with no event, hence the longest wait. A slow page rests longer, to spare the server.
const pollMs = 1000, longestWaitMs = 15000, restOverWork = 4;
for (let refreshed = Date.now(); ; ) {
  await new Promise((resolve) => setTimeout(resolve, pollMs));
  if (document.hidden) continue;
  const app = document.getElementById("app");
  const status = await fetch("/v1/status").then((response) => response.json(), () => undefined);
  const moved = status && (status.last_known_at ?? "") !== app?.dataset.knownAt;
  const unsettled = root.classList.contains("offline") || app?.dataset.retry !== undefined || document.querySelector(".freshness.behind, .freshness.down");
  if (!status) root.classList.add("offline");
  else if (!pending && (moved || unsettled || Date.now() - refreshed > longestWaitMs) && app?.dataset.still === undefined) {
    const start = Date.now();
    await load(location.href, { quiet: true });
    refreshed = Date.now();
    await new Promise((resolve) => setTimeout(resolve, restOverWork * (refreshed - start)));
  }
}
