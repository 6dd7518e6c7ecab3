// The browser half of tsdash/web/triage/panel.py.
(() => {
  const { tsdash } = window;
  const { triage } = tsdash;
  const drafts = new Map(); // unsaved notes, by finding

  const noteBox = () => document.getElementById("triage-note");
  const shown = () => (tsdash.leaving() ? null : triage.seenOn(document.querySelector("#triage [data-seen]")));
  const nameOf = ({ run, targets }) => `${run}:${targets.map((target) => target.slice(0, -1).join(".")).sort()}`;

  // The note is read when the action's turn comes, so that two quick actions do not both carry it.
  async function act(change, { withNote = false } = {}) {
    const [seen, box] = [shown(), noteBox()];
    if (!seen) return;
    let note = null;
    const answer = await triage.act(seen, () => {
      note = withNote && box.value.trim() ? box.value : null;
      return { ...change, note };
    });
    if (answer?.action && note && box.value.startsWith(note)) {
      box.value = box.value.slice(note.length);
      drafts.set(nameOf(seen), box.value);
    }
    if (answer) triage.tell(answer, () => undo(answer.action));
    if (box?.isConnected) tsdash.emit("triaged", { verdict: change.verdict, answer });
    return answer;
  }

  async function undo(action) {
    const answer = await triage.undo(action);
    if (answer) triage.tell(answer);
    tsdash.emit("triaged", { answer });
  }

  const assign = () => act({ assignee: document.getElementById("triage-assignee").value });
  const saveNote = () => act({}, { withNote: true });
  const BUTTONS = {
    "triage-undo": () => shown() && undo(),
    "triage-me": () => act({ mine: true }),
    "triage-save": saveNote,
    "triage-assign": assign,
    "triage-remind": () => triage.askReminder("Remind me", act),
  };

  document.addEventListener("click", (event) => {
    const button = event.target.closest("#triage button");
    if (button?.dataset.verdict) act({ verdict: button.dataset.verdict }, { withNote: true });
    else BUTTONS[button?.id]?.();
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    if (event.target.id === "triage-assignee") assign();
    else if (event.target === noteBox() && (event.ctrlKey || event.metaKey)) saveNote();
    else return;
    event.preventDefault();
    event.target.blur();
  });

  document.addEventListener("input", (event) => {
    if (event.target === noteBox() && shown()) drafts.set(nameOf(shown()), event.target.value);
  });

  tsdash.on("page", () => {
    if (noteBox()) noteBox().value = drafts.get(nameOf(shown())) ?? "";
  });
})();
