// Routing and messages: the browser half of tsdash/web/shell.py.
// Dash loads the files of this folder by name, and then each subfolder's. This one must come first.
(() => {
  const tsdash = (window.tsdash = window.tsdash || {});
  let sectionOf = {}; // by the path of each page
  let visits = 0;
  let toastTimer;

  tsdash.address = () => location.pathname + location.search;
  tsdash.section = () => sectionOf[location.pathname] ?? location.pathname;
  tsdash.emit = (name, detail) => document.dispatchEvent(new CustomEvent(`tsdash:${name}`, { detail }));
  tsdash.on = (name, listener) => document.addEventListener(`tsdash:${name}`, (event) => listener(event.detail));
  tsdash.setAddress = (address) => history.replaceState(null, "", address);

  // True from a click on a link until its page is there: keys must not act on the page that is leaving.
  tsdash.leaving = () => document.body.classList.contains("leaving");

  tsdash.go = (address, { replace = false } = {}) => {
    if (replace || address === tsdash.address()) tsdash.setAddress(address);
    else history.pushState(null, "", address);
    draw();
  };

  tsdash.toast = (text, { error = false, undo = null } = {}) => {
    document.getElementById("toast")?.remove();
    const toast = Object.assign(document.createElement("div"), { id: "toast", className: error ? "error" : "" });
    toast.setAttribute("role", error ? "alert" : "status");
    toast.append(Object.assign(document.createElement("span"), { textContent: text }));
    const addButton = (textContent, action) => {
      const onclick = () => (toast.remove(), action?.());
      toast.append(Object.assign(document.createElement("button"), { textContent, onclick }));
    };
    if (undo) addButton("Undo (u)", undo);
    addButton("Dismiss");
    document.body.append(toast);
    clearTimeout(toastTimer);
    if (!error) toastTimer = setTimeout(() => toast.remove(), 7000);
  };

  function route() {
    document.body.classList.add("leaving");
    document.querySelector("#toast.error")?.remove();
    return { address: tsdash.address(), visit: ++visits };
  }

  function draw() {
    dash_clientside.set_props("route", { data: route() });
  }

  let shown;
  function noticeNewPage() {
    const page = document.querySelector("#page > [data-title]");
    if (!page || page === shown) return;
    shown = page;
    const forward = page.firstElementChild?.dataset.forward;
    if (forward) return tsdash.go(forward, { replace: true });
    document.body.classList.remove("leaving");
    document.title = `${page.dataset.title} · tsdash`;
    for (const link of document.querySelectorAll("#sections a")) {
      link.ariaCurrent = link.pathname === tsdash.section() ? "page" : null;
    }
    window.scrollTo(0, 0);
    tsdash.emit("page");
  }
  new MutationObserver(noticeNewPage).observe(document.body, { childList: true, subtree: true });

  window.addEventListener("popstate", draw);
  document.addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (!link || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    if (link.target || link.hasAttribute("download") || link.hash) return;
    if (link.origin !== location.origin || !Object.hasOwn(sectionOf, link.pathname)) return;
    event.preventDefault();
    tsdash.go(link.pathname + link.search);
  });

  tsdash.on("notify", ({ text }) => tsdash.toast(text));
  tsdash.on("error", ({ text }) => tsdash.toast(text, { error: true }));
  tsdash.on("navigate", ({ address }) => tsdash.go(address));
  tsdash.on("address", ({ address }) => tsdash.leaving() || tsdash.setAddress(address));

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.shell = {
    start(sections) {
      sectionOf = sections;
      return route();
    },
    obey(commands) {
      for (const command of commands) tsdash.emit(command.kind, command);
    },
  };
})();
