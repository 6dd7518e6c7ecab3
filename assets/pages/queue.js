// Triage and watchlists on the queue.
(() => {
  const { tsdash } = window;
  const { list } = tsdash;
  const places = new Map(); // action → the row it began at, to return to on undo
  const ownVersions = new Map(); // our own edits that the rows may not show yet: they are no conflict
  let line = Promise.resolve();
  let waiting = 0;

  // Keys can come faster than answers. Actions go out one by one, in order; the list is redrawn after the last.
  function inTurn(job) {
    waiting += 1;
    const done = line.then(job);
    line = done.catch(console.error).then(() => --waiting || list.redraw(tsdash.address(), { stay: true }));
    return done;
  }

  function chosen() {
    const rows = list.ticked().length ? list.ticked() : [list.current()].filter(Boolean);
    if (!document.getElementById("verdicts")) return [];
    if (rows.every((row) => row.querySelector(".tick input"))) return rows;
    tsdash.toast("This series has no shift to triage.");
    return [];
  }

  function act(change, rows) {
    const run = Number(document.querySelector("#list table").dataset.run);
    const seen = rows.map(({ dataset }) => [dataset.row, Number(dataset.version)]);
    return inTurn(async () => {
      const targets = seen.map(([key, version]) => [
        ...key.split(":").map(Number),
        Math.max(version, ownVersions.get(`${run}/${key}`) ?? 0),
      ]);
      const answer = await tsdash.request("/_queue/act", { run, targets, ...change });
      if (!answer) return false;
      for (const [series, rank, sent] of targets) {
        // A larger step includes someone else's edit, which counts as seen only once it is drawn.
        if (answer.versions[`${series}:${rank}`] === sent + 1) ownVersions.set(`${run}/${series}:${rank}`, sent + 1);
      }
      if (answer.action) places.set(answer.action, seen[0][0]);
      tsdash.toast(answer.message, { error: answer.conflict, undo: answer.action && (() => undo(answer.action)) });
      return true;
    });
  }

  function verdict(name) {
    const rows = chosen();
    if (!rows.length) return;
    act({ verdict: name }, rows);
    for (const row of rows) list.tick(row, false);
    list.point(rows.at(-1));
    if (list.rows().at(-1) !== rows.at(-1)) return void list.step(1);
    // At the end of a page the next row is known only after the redraw.
    const before = new Set(list.rows().map((row) => row.dataset.row));
    return line.then(() => {
      const arrived = list.rows().find((row) => !before.has(row.dataset.row));
      return arrived ? list.point(arrived) : list.turnPage("next");
    });
  }

  async function undo(action) {
    let place;
    await inTurn(async () => {
      const answer = await tsdash.request("/_queue/undo", { action });
      if (!answer) return;
      tsdash.toast(answer.message, { error: answer.conflict });
      action ??= [...places.keys()].at(-1);
      place = places.get(action);
      places.delete(action);
    });
    await line;
    if (place) list.point(list.firstListed([place]));
  }

  function askFor(field, question) {
    const rows = chosen();
    if (!rows.length) return;
    const subject = rows.length > 1 ? `${rows.length} findings` : rows[0].querySelector(".series a").title.split("\n")[0];
    tsdash.ask({ ...question, title: `${question.title} ${subject}`, save: (text) => act({ [field]: text }, rows) });
  }

  async function changeWatchlists(action, body) {
    const answer = await tsdash.request(`/_queue/${action}`, body);
    if (!answer) return false;
    tsdash.toast(answer.message);
    await list.redraw(tsdash.address(), { stay: true });
    return true;
  }

  tsdash.queue = {
    verdict,
    undo: () => document.getElementById("queue-undo") && undo(),
    note: () => askFor("note", { title: "Note on", label: "Ctrl+Enter saves", long: true }),
    assign: () => askFor("assignee", { title: "Assign", label: "Name, or nothing to unassign" }),
    take() {
      const rows = chosen();
      if (rows.length) act({ mine: true }, rows);
    },
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("#list button");
    if (!button) return;
    const { verdict: name, removeWatchlist } = button.dataset;
    if (name) verdict(name);
    else if (button.id.startsWith("queue-")) tsdash.queue[button.id.slice("queue-".length)]();
    else if (removeWatchlist && confirm(`Remove the watchlist “${removeWatchlist}” for everyone?`)) {
      changeWatchlists("remove_watchlist", { name: removeWatchlist });
    } else if (button.id === "save-watchlist") {
      tsdash.ask({
        title: "Save these filters as a watchlist",
        label: "Name",
        option: "Replace a watchlist of the same name",
        save: (text, replace) => changeWatchlists("save_watchlist", { name: text, replace, address: tsdash.address() }),
      });
    }
  });
})();
