// Triage in a list, on the ticked rows or else the current one. A row names its findings in data-seen.
(() => {
  const { tsdash } = window;
  const { list, triage } = tsdash;
  const places = new Map(); // action → the row it began at, to return to on undo

  function chosen() {
    const rows = list.ticked().length ? list.ticked() : [list.current()].filter(Boolean);
    if (!document.getElementById("verdicts")) return [];
    if (rows.every((row) => row.dataset.seen)) return rows;
    tsdash.toast("This series has no shift to triage.");
    return [];
  }

  // One action, unless the rows are of several runs. Resolves to whether all was sent.
  async function act(change, rows) {
    const byRun = new Map();
    for (const seen of list.matches() ? [list.matches()] : rows.map(triage.seenOn)) {
      byRun.set(seen.run, { ...seen, targets: [...(byRun.get(seen.run)?.targets ?? []), ...seen.targets] });
    }
    const send = async (seen) => {
      const answer = await triage.act(seen, change);
      if (answer?.action) places.set(answer.action, rows[0].dataset.row);
      if (answer) triage.tell(answer, () => undo(answer.action));
      return answer;
    };
    return (await Promise.all([...byRun.values()].map(send))).every(Boolean);
  }

  function verdict(name) {
    const rows = chosen();
    if (!rows.length) return;
    const everyPage = list.matches();
    act({ verdict: name }, rows);
    for (const row of rows) list.tick(row, false);
    if (everyPage) return triage.settled();
    list.point(rows.at(-1));
    if (list.rows().at(-1) !== rows.at(-1)) return void list.step(1);
    // At the end of a page the next row is known only after the redraw.
    const before = new Set(list.rows().map((row) => row.dataset.row));
    return triage.settled().then(() => {
      const arrived = list.rows().find((row) => !before.has(row.dataset.row));
      return arrived ? list.point(arrived) : list.turnPage("next");
    });
  }

  async function undo(action) {
    const answer = await triage.undo(action);
    if (answer) triage.tell(answer);
    await triage.settled();
    if (!answer) return;
    const undone = action ?? [...places.keys()].at(-1);
    if (places.has(undone)) list.point(list.firstListed([places.get(undone)]));
    places.delete(undone);
  }

  function nameOf(rows) {
    if (list.matches()) return `${list.matches().targets.length} findings`;
    return rows.length > 1 ? `${rows.length} rows` : rows[0].querySelector("a").title.split("\n")[0];
  }

  function askFor(field, question) {
    const rows = chosen();
    if (!rows.length) return;
    tsdash.ask({ ...question, title: `${question.title} ${nameOf(rows)}`, save: (text) => act({ [field]: text }, rows) });
  }

  triage.rows = {
    verdict,
    undo: () => document.querySelector("#list [data-triage=undo]") && undo(),
    note: () => askFor("note", { title: "Note on", label: "Ctrl+Enter saves", long: true }),
    assign: () => askFor("assignee", { title: "Assign", label: "Name, or nothing to unassign" }),
    remind() {
      const rows = chosen();
      if (rows.length) triage.askReminder(`Remind me of ${nameOf(rows)}`, (change) => act(change, rows));
    },
    take() {
      const rows = chosen();
      if (rows.length) act({ mine: true }, rows);
    },
  };

  document.addEventListener("click", ({ target }) => {
    const asked = target.closest("#list button")?.dataset;
    if (asked?.verdict) verdict(asked.verdict);
    else if (asked?.triage) triage.rows[asked.triage]();
  });
})();
