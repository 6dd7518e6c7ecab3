// The browser half of tsdash/web/triage.py. Actions go out one at a time, so fast typing loses none.
(() => {
  const tsdash = window.tsdash;
  const PATIENCE_MS = 15000;
  const drafts = new Map(); // unsaved notes, by finding
  let waiting = [];
  let pending = null;
  let ownVersions = new Map(); // reached by our own actions, and perhaps not drawn yet
  let requests = 0;

  const noteBox = () => document.getElementById("triage-note");
  const shown = () => JSON.parse(document.querySelector("#triage [data-seen]")?.dataset.seen ?? "null");
  const nameOf = ({ run, targets }) => `${run}:${targets.map(([series, rank]) => `${series}.${rank}`).sort()}`;

  function ask(action) {
    if (tsdash.leaving() || !shown()) return;
    waiting.push(action);
    sendNext();
  }

  function sendNext() {
    if (pending || !waiting.length || tsdash.leaving()) return;
    const { withNote, ...action } = waiting.shift();
    const subject = shown();
    const targets = subject.targets.map(([series, rank, version]) => [
      series,
      rank,
      Math.max(version, ownVersions.get(`${series}.${rank}`) ?? 0),
    ]);
    const note = (withNote && noteBox().value.trim() && noteBox().value) || null;
    pending = { ...action, note, run: subject.run, targets, id: ++requests };
    dash_clientside.set_props("triage-request", { data: pending });
    const { id } = pending;
    setTimeout(() => {
      if (pending?.id !== id) return;
      giveUp();
      tsdash.toast("The server has not answered. Reload the page to see whether this was saved.", { error: true });
    }, PATIENCE_MS);
  }

  function answered(result) {
    if (!pending || result?.request !== pending.id) return dash_clientside.no_update;
    const request = pending;
    pending = null;
    const seen = new Map(request.targets.map(([series, rank, version]) => [`${series}.${rank}`, version]));
    for (const [series, rank, version] of result.versions) {
      // A larger step includes someone else's edit, which counts as seen only once it is drawn.
      if (version === seen.get(`${series}.${rank}`) + 1) ownVersions.set(`${series}.${rank}`, version);
    }
    if (result.stored && request.note && noteBox().value.startsWith(request.note)) {
      noteBox().value = noteBox().value.slice(request.note.length);
      drafts.set(nameOf(request), noteBox().value);
    }
    if (!result.ok) waiting = [];
    const undo = result.stored && !request.undo ? () => document.getElementById("triage-undo")?.click() : null;
    tsdash.toast(result.message, { error: !result.ok, undo });
    tsdash.emit("triaged", { verdict: request.verdict ?? null, ok: result.ok, message: result.message });
    setTimeout(sendNext);
    return result.id;
  }

  const assign = () => ask({ assignee: document.getElementById("triage-assignee").value });
  const BUTTONS = {
    "triage-undo": () => ask({ undo: true }),
    "triage-me": () => ask({ me: true }),
    "triage-save": () => ask({ withNote: true }),
    "triage-assign": assign,
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("#triage button");
    if (button?.dataset.verdict) ask({ verdict: button.dataset.verdict, withNote: true });
    else BUTTONS[button?.id]?.();
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    if (event.target.id === "triage-assignee") assign();
    else if (event.target === noteBox() && (event.ctrlKey || event.metaKey)) ask({ withNote: true });
    else return;
    event.preventDefault();
    event.target.blur();
  });

  document.addEventListener("input", (event) => {
    if (event.target === noteBox()) drafts.set(nameOf(shown()), event.target.value);
  });

  // No answer is coming: the request failed in the database or on its way.
  function giveUp() {
    pending = null;
    waiting = [];
  }
  tsdash.on("error", giveUp);
  tsdash.on("page", () => {
    giveUp();
    ownVersions = new Map();
    if (noteBox()) noteBox().value = drafts.get(nameOf(shown())) ?? "";
  });

  window.dash_clientside.triage = { answered };
})();
