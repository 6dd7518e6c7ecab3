// Every list: filters, redrawing, and the row that the keyboard is on.
(() => {
  const { tsdash } = window;
  const TYPING_PAUSE = 200;
  const root = () => document.getElementById("list");
  const rows = () => [...document.querySelectorAll("#page [data-row]")];
  const current = () => document.querySelector("#page [data-row].current");
  const ticked = () => rows().filter((row) => row.querySelector(":checked"));
  let latestRequest = 0;
  let typingTimer;
  let matches = null; // the data-seen of every page, while all of them are selected

  function point(row, { focus = true } = {}) {
    if (!row) return;
    for (const other of rows()) {
      other.classList.toggle("current", other === row);
      if (other.matches("tr")) other.tabIndex = other === row ? 0 : -1;
    }
    if (!focus) return;
    row.focus({ preventScroll: true });
    row.scrollIntoView({ block: "nearest" });
  }

  // A row's key may end in a colon and a variant, as "series:rank" does.
  // Outside a list, a link marked data-row is a row, keyed by its address.
  const keyOf = (row) => row.dataset.row || row.getAttribute("href");
  const stemOf = (key) => key.split(":")[0];

  // The first of these rows that is still listed. A series may have come back with another of its shifts.
  function firstListed(keys) {
    const byStem = new Map(rows().map((row) => [stemOf(keyOf(row)), row]));
    return keys.map((key) => byStem.get(stemOf(key))).find(Boolean);
  }

  function showSelection() {
    const [label, all] = ["selected", "select-page"].map((id) => document.getElementById(id));
    const number = ticked().length;
    const wholePage = number > 0 && number === root().querySelectorAll("tbody .tick input").length;
    if (!wholePage) matches = null;
    const count = (value) => value.toLocaleString("en");
    if (label) label.textContent = matches ? `All ${count(matches.targets.length)} selected` : number ? `${number} selected` : "";
    if (all) Object.assign(all, { checked: wholePage, indeterminate: number > 0 && !wholePage });
    const offer = document.getElementById("select-matches");
    if (!offer) return;
    const total = Number(root().querySelector("[data-total]").dataset.total);
    offer.hidden = !wholePage || Boolean(matches) || total <= rows().length;
    offer.textContent = `Select all ${count(total)}`;
  }

  async function selectMatches() {
    if (!document.getElementById("select-matches")) return;
    const address = tsdash.address();
    const seen = await tsdash.request(`/_${root().dataset.name}/matches${location.search}`);
    if (!seen || address !== tsdash.address()) return;
    for (const row of rows()) tick(row, true);
    matches = seen;
    showSelection();
    point(current());
  }

  // A chosen panel, measure or older run stays chosen in the other sections.
  function carryRun() {
    const query = new URLSearchParams(location.search);
    const run = ["run", "panel", "measure"].some((name) => query.has(name)) && root()?.querySelector("#run")?.dataset.run;
    for (const link of document.querySelectorAll("#sections a")) {
      if (link.pathname !== "/data") link.setAttribute("href", link.pathname + (run ? `?run=${run}` : ""));
    }
  }

  async function load(name, search) {
    const answer = await tsdash.request(`/_${name}/view${search}`);
    return answer && new DOMParser().parseFromString(answer.markup, "text/html");
  }

  // With `stay`, the same list is drawn again and the keyboard keeps its place.
  async function redraw(address, { stay = false, keepFilters = stay, push = false, last = false } = {}) {
    const [list, request] = [root(), ++latestRequest];
    if (!list) return;
    list.ariaBusy = "true";
    const fresh = await load(list.dataset.name, new URL(address, location).search);
    if (request !== latestRequest || list !== root() || tsdash.leaving()) return;
    list.ariaBusy = "false";
    if (!fresh) return;
    if (!fresh.querySelector("[data-part]")) return tsdash.go(address);
    if (push && address !== tsdash.address()) history.pushState(null, "", address);
    else tsdash.setAddress(address);
    if (!stay) document.querySelector("#toast.error")?.remove();

    const keys = rows().map((row) => row.dataset.row);
    const at = rows().indexOf(current());
    const selected = stay ? ticked().map((row) => row.dataset.row) : [];
    const focused = document.activeElement;
    for (const part of fresh.querySelectorAll("[data-part]")) {
      if (keepFilters && part.id === "filters") continue;
      list.querySelector(`[data-part="${part.dataset.part}"]`).replaceWith(part);
    }
    for (const row of rows()) if (selected.includes(row.dataset.row)) row.querySelector("input").checked = true;
    showSelection();
    carryRun();
    if (!stay) window.scrollTo(0, 0);
    const near = stay && firstListed([...keys.slice(at), ...keys.slice(0, at).reverse()]);
    const control = !focused.isConnected && focused.id && !focused.closest(".toolbar") && document.getElementById(focused.id);
    point(near || rows().at(last ? -1 : 0), { focus: !control && (!focused.isConnected || focused === document.body) });
    if (control) control.focus();
  }

  function applyFilters() {
    clearTimeout(typingTimer);
    typingTimer = null;
    const form = document.getElementById("filters");
    if (!form || tsdash.leaving()) return;
    const query = new URLSearchParams(location.search);
    query.delete("page");
    for (const field of form.querySelectorAll("[name]")) {
      const value = field.type === "checkbox" && !field.checked ? "" : field.value.trim();
      if (value) query.set(field.name, value);
      else query.delete(field.name);
    }
    return redraw(location.pathname + (query.size ? `?${query}` : ""), { keepFilters: true });
  }

  function rememberTrade(trade) {
    if (document.getElementById("trade").dataset.keptBy === "store") tsdash.request("/_lists/trade", { trade });
    else document.cookie = `tsdash_trade=${trade}; path=/; max-age=${365 * 24 * 3600}; samesite=lax`;
  }

  function turnPage(name, options) {
    const link = root()?.querySelector(`a[data-page="${name}"]`);
    if (link && root().ariaBusy !== "true") return redraw(link.getAttribute("href"), { push: true, ...options });
  }

  function step(by) {
    const next = rows()[current() ? rows().indexOf(current()) + by : 0];
    if (next) return point(next);
    return turnPage(by > 0 ? "next" : "previous", { last: by < 0 });
  }

  function open(row) {
    if (!row) return;
    point(row);
    const link = row.closest("a") ?? row.querySelector("a");
    tsdash.pager.begin(row, root()?.dataset.name);
    tsdash.go(link.getAttribute("href"));
  }

  function tick(row, checked) {
    const box = row?.querySelector(".tick input");
    if (box) box.checked = checked ?? !box.checked;
    showSelection();
  }

  tsdash.list = { rows, keyOf, stemOf, current, ticked, point, firstListed, load, redraw, turnPage, step, open, tick };
  Object.assign(tsdash.list, { selectMatches, matches: () => matches });

  tsdash.on("page", () => {
    const list = root();
    matches = null;
    if (list) {
      list.innerHTML = list.dataset.markup; // from our own templates, which escape every value
      delete list.dataset.markup;
    }
    carryRun();
    point(firstListed(tsdash.pager.place()) ?? (list && rows()[0]));
    if (list) tsdash.emit("listed");
  });
  tsdash.on("answered", () => point(current()));

  // Before the shell's own listener: a link within a list redraws only what changed.
  document.addEventListener(
    "click",
    (event) => {
      const { target } = event;
      for (const menu of document.querySelectorAll(".menu[open]")) {
        if (!menu.contains(target) || target.closest("a")) menu.open = false;
      }
      if (target.closest("a[data-row]")) tsdash.pager.begin(target.closest("a"));
      if (!target.closest("#list") || event.ctrlKey || event.metaKey || event.altKey) return;
      const [row, link] = [target.closest("[data-row]"), target.closest("a[href]")];
      if (link?.dataset.trade) rememberTrade(link.dataset.trade);
      if (target.id === "select-matches") {
        selectMatches();
      } else if (link?.id === "close-group") {
        event.preventDefault();
        tsdash.pager.closeGroup(link.getAttribute("href"));
      } else if (target.id === "select-page") {
        const { checked } = target;
        for (const other of rows()) tick(other, checked);
      } else if (row && target.closest(".tick")) {
        if (!target.matches("input")) tick(row);
        const ends = [rows().indexOf(current()), rows().indexOf(row)].sort((a, b) => a - b);
        if (event.shiftKey) for (const other of rows().slice(ends[0], ends[1] + 1)) tick(other, true);
        point(row);
        showSelection();
      } else if (row && !event.shiftKey && !link?.matches(".lead-mark")) {
        event.preventDefault();
        if (link || getSelection().isCollapsed) open(row);
      } else if (link?.pathname === location.pathname && !event.shiftKey) {
        event.preventDefault();
        redraw(link.getAttribute("href"), { push: true });
      }
    },
    true,
  );

  document.addEventListener("input", ({ target }) => {
    if (target.matches("#list [data-go]")) redraw(target.value, { push: true });
    else if (target.matches("#filters [type=text], #filters [type=search]")) {
      clearTimeout(typingTimer);
      typingTimer = setTimeout(applyFilters, TYPING_PAUSE);
    } else if (target.closest("#filters")) applyFilters();
  });

  document.addEventListener("keydown", async (event) => {
    if (event.key !== "Enter" || !event.target.matches("#filters input")) return;
    event.preventDefault();
    event.target.closest("details")?.removeAttribute("open");
    await applyFilters();
    point(current());
  });
})();
