// The keyboard, on every page. docs/queue.md lists the same keys.
(() => {
  const { tsdash } = window;
  const VERDICTS = { s: "suspicious", e: "explained", d: "data error", f: "false alarm", r: "in review", w: "new" };
  const HELP = {
    Move: [
      ["j ↓", "Next"],
      ["k ↑", "Previous"],
      ["Enter o", "Open"],
      ["Esc b", "Back to the list, on the same row"],
      ["] [", "Next and previous page"],
      ["/", "Search"],
      ["x", "Select the row"],
      ["*", "Select the page, or nothing"],
      ["A", "Select all matches, on every page"],
      ["?", "This help"],
    ],
    Triage: [
      ["s", "Suspicious, and move on"],
      ["e", "Explained, and move on"],
      ["d", "Data error, and move on"],
      ["f", "False alarm, and move on"],
      ["r", "In review, and move on"],
      ["w", "Reset to not reviewed"],
      ["n", "Note (Ctrl+Enter saves)"],
      ["m a", "Assign to me, or to someone"],
      ["l", "Later: remind me in some months"],
      ["u", "Undo"],
    ],
  };
  const find = (selector) => document.querySelector(selector);
  const onFinding = () => tsdash.section() !== location.pathname;
  let judging = null; // the address whose verdict by key is on its way
  let judged = null; // the address of the last such verdict, once the page has moved on
  let searchNext = false;
  let busy = false;
  const typedAhead = [];

  function showHelp() {
    const { element } = tsdash;
    const entry = ([keys, text]) => [
      element("dt", {}, ...keys.split(" ").map((key) => element("kbd", {}, key))),
      element("dd", {}, text),
    ];
    const group = ([title, keys]) => element("div", {}, element("h3", {}, title), element("dl", {}, ...keys.flatMap(entry)));
    const dialog = element(
      "dialog",
      { id: "keys", onclose: () => dialog.remove() },
      element("h2", {}, "Keyboard"),
      element("div", { className: "groups" }, ...Object.entries(HELP).map(group)),
      element("button", { className: "button", onclick: () => dialog.close() }, "Close"),
    );
    document.body.append(dialog);
    dialog.showModal();
  }

  function search() {
    const box = find("#page [type=search]");
    if (box) return box.focus(), box.select();
    searchNext = true;
    if (find("#pager-back")) tsdash.pager.back();
    else tsdash.go("/");
  }

  function listKeys() {
    const { list } = tsdash;
    const { rows } = tsdash.triage;
    const open = () => list.open(list.current());
    const selectAll = (checked) => list.rows().forEach((row) => list.tick(row, checked));
    return {
      ...Object.fromEntries(Object.entries(VERDICTS).map(([key, name]) => [key, () => rows.verdict(name)])),
      j: () => list.step(1),
      k: () => list.step(-1),
      ArrowDown: () => list.step(1),
      ArrowUp: () => list.step(-1),
      Enter: open,
      o: open,
      "]": () => list.turnPage("next"),
      "[": () => list.turnPage("previous"),
      x: () => list.tick(list.current()),
      "*": () => selectAll(!list.ticked().length),
      A: list.selectMatches,
      Escape: () => (list.ticked().length ? selectAll(false) : find("#close-group")?.click()),
      n: rows.note,
      a: rows.assign,
      m: rows.take,
      l: rows.remind,
      u: rows.undo,
    };
  }

  function findingKeys() {
    const { pager } = tsdash;
    const judge = (name) => () => {
      const button = find(`#triage [data-verdict="${name}"]:enabled`);
      if (!button || judging) return;
      judging = tsdash.address();
      button.click();
    };
    return {
      ...Object.fromEntries(Object.entries(VERDICTS).map(([key, name]) => [key, judge(name)])),
      j: () => pager.step(1),
      k: () => pager.step(-1),
      Escape: pager.back,
      b: pager.back,
      n: () => find("#triage-note")?.focus(),
      a: () => find("#triage-assignee")?.focus(),
      m: () => find("#triage-me")?.click(),
      l: () => find("#triage-remind")?.click(),
      u: undoOnFinding,
    };
  }

  // After a verdict has moved on, undo returns to the finding that it was given on.
  async function undoOnFinding() {
    const address = judged;
    if (!address) return find("#triage-undo")?.click();
    judged = null;
    const answer = await tsdash.triage.undo();
    if (!answer) return;
    tsdash.go(address, { replace: true });
    tsdash.triage.tell(answer);
  }

  function keys() {
    const ofPage = onFinding() ? findingKeys() : find("#list") ? listKeys() : {};
    return { ...ofPage, "?": showHelp, "/": search };
  }

  // While a list turns its page, further keys wait for it, so that none is lost or lands on the wrong row.
  async function press(key) {
    typedAhead.push(key);
    if (busy) return;
    busy = true;
    try {
      while (typedAhead.length) {
        const action = keys()[typedAhead.shift()];
        const waitFor = tsdash.leaving() ? null : action?.();
        if (waitFor) await waitFor;
      }
    } finally {
      busy = false;
    }
  }

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    const altGraph = event.getModifierState("AltGraph"); // [ and ] need it on many keyboards
    if (((event.ctrlKey || event.altKey) && !altGraph) || event.metaKey || event.defaultPrevented || find("dialog[open]")) return;
    if (target.closest("[role=listbox], [role=dialog], [aria-expanded=true]")) return;
    const typing = target.closest("input:not([type=checkbox], [type=radio]), textarea, select");
    if (key === "Escape" && (typing || find(".menu[open]"))) {
      event.preventDefault();
      find(".menu[open]")?.removeAttribute("open");
      target.blur();
      return tsdash.list.point(tsdash.list.current());
    }
    if (typing || !Object.hasOwn(keys(), key)) return;
    if (key === "Enter" && target.closest("a, button, summary, input") && !target.matches("[data-row]")) return;
    event.preventDefault();
    if (event.repeat && (busy || key in VERDICTS || key === "u")) return; // a key held down must not clear the queue
    press(key);
  });

  document.addEventListener("click", ({ target }) => target.closest("#show-keys") && showHelp());

  tsdash.on("triaged", async ({ verdict, answer }) => {
    judged = null;
    if (!verdict) return; // such as a note that was saved just before the key
    const address = judging;
    judging = null;
    if (!address || !answer || answer.conflict || verdict === "new" || tsdash.leaving()) return;
    if (!(await tsdash.pager.step(1))) return;
    judged = address;
    tsdash.toast(answer.message, { undo: undoOnFinding });
  });
  tsdash.on("page", () => {
    judging = null;
    if (!onFinding()) judged = null;
    if (!find("#list")) searchNext = false;
  });
  tsdash.on("listed", () => {
    if (searchNext) find("#search")?.focus();
    searchNext = false;
  });
})();
