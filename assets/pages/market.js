// The browser half of the market page. Every choice is an address, so it can be sent to a colleague.
(() => {
  const { tsdash } = window;
  let chosenIn; // the id of the control to give the keyboard back to

  document.addEventListener("change", ({ target }) => {
    if (!target.matches(".market-controls select")) return;
    chosenIn = target.id;
    tsdash.go(target.value, { replace: true });
  });

  document.addEventListener("submit", (event) => {
    if (event.target.id !== "market-find") return;
    event.preventDefault();
    const address = new URL(event.target.dataset.address, location);
    address.searchParams.set("q", event.target.querySelector("input").value.trim());
    tsdash.go(address.pathname + address.search);
  });

  tsdash.on("page", () => {
    if (chosenIn) document.getElementById(chosenIn)?.focus();
    chosenIn = null;
  });

  window.dash_clientside.market = {
    pickMonth(click, addresses) {
      const address = addresses[click?.points[0].x];
      if (address) tsdash.go(address, { replace: true });
    },
    follow(click) {
      const address = click?.points[0].customdata;
      if (address) tsdash.go(address);
    },
  };
})();
