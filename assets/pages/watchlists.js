// Saving and removing the queue's watchlists.
(() => {
  const { tsdash } = window;

  async function change(action, body) {
    const answer = await tsdash.request(`/_queue/${action}`, body);
    if (!answer) return false;
    tsdash.toast(answer.message);
    await tsdash.list.redraw(tsdash.address(), { stay: true });
    return true;
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("#watchlists button");
    const name = button?.dataset.removeWatchlist;
    if (name && confirm(`Remove the watchlist “${name}” for everyone?`)) {
      change("remove_watchlist", { name });
    } else if (button?.id === "save-watchlist") {
      tsdash.ask({
        title: "Save these filters as a watchlist",
        label: "Name",
        option: "Replace a watchlist of the same name",
        save: (text, replace) => change("save_watchlist", { name: text, replace, address: tsdash.address() }),
      });
    }
  });
})();
