// The way from a list to a series and back: next and previous follow the list's order across its pages.
(() => {
  const { tsdash } = window;
  const { keyOf, seriesOf } = tsdash.list;
  const read = () => JSON.parse(sessionStorage.getItem("trail"));
  const write = (trail) => sessionStorage.setItem("trail", JSON.stringify(trail));
  const identity = (address) => {
    const { pathname, searchParams } = new URL(address, location);
    return [pathname, searchParams.get("run"), searchParams.get("id"), pathname === "/event" && searchParams.get("shift")].join();
  };

  function stopsIn(scope, address) {
    return [...scope.querySelectorAll("[data-row]")].map((row) => ({
      key: keyOf(row),
      href: (row.closest("a") ?? row.querySelector("a")).getAttribute("href"),
      list: address,
    }));
  }

  // The trail with `at` on the page that is shown, or null where that page was reached in another way.
  function followed() {
    const trail = read();
    const at = trail?.stops.findIndex((stop) => identity(stop.href) === identity(location)) ?? -1;
    return at < 0 ? null : { ...trail, at };
  }

  // Closing findings can shorten a list, so its last known page is read again before the one after it.
  async function extend(trail, by) {
    const address = new URL(trail.stops.at(by > 0 ? -1 : 0).list, location);
    const page = Number(address.searchParams.get("page") ?? 1);
    const known = new Set(trail.stops.map((stop) => seriesOf(stop.key)));
    for (const number of by > 0 ? [page, page + 1] : [page - 1]) {
      if (number < 1) return;
      address.searchParams.set("page", number);
      const fresh = await tsdash.list.load(trail.name, address.search);
      const all = fresh ? stopsIn(fresh, address.pathname + address.search) : [];
      const stops = all.filter((stop) => !known.has(seriesOf(stop.key)));
      if (by < 0) Object.assign(trail, { at: trail.at + stops.length, offset: Math.max(0, trail.offset - stops.length) });
      trail.stops = by > 0 ? [...trail.stops, ...stops] : [...stops, ...trail.stops];
      if (stops.length) return;
    }
  }

  tsdash.trail = {
    begin(row, name) {
      const stops = stopsIn(document.getElementById("page"), tsdash.address());
      const { offset = 0, total = stops.length } = row.closest("table")?.dataset ?? {};
      write({ name, stops, at: tsdash.list.rows().indexOf(row), offset: Number(offset), total: Number(total) });
    },

    // The rows to return to on this list, best first.
    place() {
      const trail = read();
      if (trail?.stops[trail.at].list !== tsdash.address()) return [];
      return [...trail.stops.slice(trail.at), ...trail.stops.slice(0, trail.at).reverse()].map((stop) => stop.key);
    },

    // Resolves to false at either end.
    async step(by) {
      const [trail, from] = [followed(), tsdash.address()];
      if (!trail) return false;
      if (!trail.stops[trail.at + by] && trail.name) await extend(trail, by);
      if (!trail.stops[trail.at + by] || from !== tsdash.address()) return false;
      trail.at += by;
      write(trail);
      tsdash.go(trail.stops[trail.at].href, { replace: true }); // so that the browser's Back still leads to the list
      return true;
    },

    back() {
      const trail = followed() ?? read();
      const home = location.pathname === "/event" ? "/events" : "/";
      const list = trail?.stops[trail.at].list;
      tsdash.go(list && (home === "/" || list.startsWith(home)) ? list : home);
    },
  };

  tsdash.on("page", () => {
    const trail = followed();
    if (trail) write(trail);
    const [position, previous, next] = ["position", "previous", "next"].map((name) => document.getElementById(`pager-${name}`));
    if (!position) return;
    previous.hidden = next.hidden = !trail;
    if (!trail) return;
    const number = trail.offset + trail.at + 1;
    position.textContent = `${number.toLocaleString("en")} of ${Math.max(number, trail.total).toLocaleString("en")}`;
    previous.disabled = number === 1;
    next.disabled = number >= trail.total;
  });

  document.addEventListener("click", ({ target }) => {
    if (target.id === "pager-back") tsdash.trail.back();
    if (target.id === "pager-previous") tsdash.trail.step(-1);
    if (target.id === "pager-next") tsdash.trail.step(1);
  });
})();
