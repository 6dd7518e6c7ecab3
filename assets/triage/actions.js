// The one way to send a triage action: the browser half of tsdash/web/triage/actions.py.
(() => {
  const { tsdash } = window;
  const PATIENCE_MS = 15000;
  const ownVersions = new Map(); // reached by our own actions, and perhaps not drawn yet: they are no conflict
  let line = Promise.resolve();
  let waiting = 0;
  let refreshes = 0;

  async function settle() {
    if (tsdash.leaving()) return;
    if (document.getElementById("triage")) dash_clientside.set_props("triage-refresh", { data: `action ${++refreshes}` });
    await tsdash.list.redraw(tsdash.address(), { stay: true });
  }

  // Keys can come faster than answers. Requests go out one by one, in order; the page is brought up to date after the last.
  function inTurn(job) {
    waiting += 1;
    const done = line.then(job);
    line = done.then(() => {}, console.error).then(() => --waiting || settle().catch(console.error));
    return done;
  }

  async function send(path, body) {
    const warn = () => tsdash.toast("The server has not answered yet. Until it does, this is not saved.", { error: true });
    const timer = setTimeout(warn, PATIENCE_MS);
    const answer = await tsdash.request(path, body);
    clearTimeout(timer);
    return answer;
  }

  // `seen` is a parsed data-seen; each of its targets is a key followed by a version. `change` holds a verdict, an
  // assignee, `mine`, a note or `remind`, or is a function that gives them when their turn comes. Resolves as tsdash.request does.
  const act = (seen, change) =>
    inTurn(async () => {
      const keys = seen.targets.map((target) => target.slice(0, -1));
      const nameOf = (key) => `${seen.run}/${key}`;
      const sent = seen.targets.map((target, at) => Math.max(target.at(-1), ownVersions.get(nameOf(keys[at])) ?? 0));
      const targets = keys.map((key, at) => [...key, sent[at]]);
      const answer = await send("/_queue/act", { ...seen, targets, ...(typeof change === "function" ? change() : change) });
      if (!answer) return null;
      keys.forEach((key, at) => {
        // A larger step includes someone else's edit, which counts as seen only once it is drawn.
        if (answer.versions[key.join(":")] === sent[at] + 1) ownVersions.set(nameOf(key), sent[at] + 1);
      });
      return answer;
    });

  tsdash.triage = {
    act,
    undo: (action) => inTurn(() => send("/_queue/undo", { action })), // by default, the user's latest
    // Asks for the months of a reminder, and gives `send` the change. What is no number is left to the server to refuse.
    askReminder(title, send) {
      const months = (text) => (/^\d{0,9}$/.test(text.trim()) ? Number(text) : -1);
      const label = "In how many months? Leave it empty to take the reminder off.";
      tsdash.ask({ title, label, save: (text) => send({ remind: months(text) }) });
    },
    settled: () => line,
    seenOn: (element) => JSON.parse(element?.dataset.seen ?? "null"),
    tell: (answer, undo) => tsdash.toast(answer.message, { error: answer.conflict, undo: answer.action && undo }),
  };
})();
