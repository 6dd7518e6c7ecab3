// The way from a list to the page of a row and back: next and previous follow the list's order across its pages.
(() => {
  const { tsdash } = window;
  const { keyOf, stemOf } = tsdash.list;
  const read = () => JSON.parse(sessionStorage.getItem("route"));
  const write = (route) => sessionStorage.setItem("route", JSON.stringify(route));
  const identity = (address) => {
    const { pathname, searchParams } = new URL(address, location);
    return [pathname, searchParams.get("run"), searchParams.get("id"), pathname !== "/series" && searchParams.get("shift")].join();
  };

  function stopsIn(scope, address) {
    return [...scope.querySelectorAll("[data-row]")].map((row) => ({
      key: keyOf(row),
      href: (row.closest("a") ?? row.querySelector("a")).getAttribute("href"),
      list: address,
      fold: "fold" in row.dataset,
    }));
  }

  // The route with `at` on the page that is shown, or null where that page was reached in another way.
  function followed() {
    const route = read();
    const at = route?.stops.findIndex((stop) => !stop.fold && identity(stop.href) === identity(location)) ?? -1;
    return at < 0 ? null : { ...route, at };
  }

  // Closing findings can shorten a list, so its last known page is read again before the one after it.
  async function extend(route, by) {
    const address = new URL(route.stops.at(by > 0 ? -1 : 0).list, location);
    const page = Number(address.searchParams.get("page") ?? 1);
    const known = new Set(route.stops.map((stop) => stemOf(stop.key)));
    for (const number of by > 0 ? [page, page + 1] : [page - 1]) {
      if (number < 1) return;
      address.searchParams.set("page", number);
      const fresh = await tsdash.list.load(route.name, address.search);
      const all = fresh ? stopsIn(fresh, address.pathname + address.search) : [];
      const stops = all.filter((stop) => !known.has(stemOf(stop.key)));
      if (by < 0) Object.assign(route, { at: route.at + stops.length, offset: Math.max(0, route.offset - stops.length) });
      route.stops = by > 0 ? [...route.stops, ...stops] : [...stops, ...route.stops];
      if (stops.length) return;
    }
  }

  tsdash.pager = {
    begin(row, name) {
      const stops = stopsIn(document.getElementById("page"), tsdash.address());
      const { offset = 0, total = stops.length } = row.closest("table")?.dataset ?? {};
      write({ name, stops, at: tsdash.list.rows().indexOf(row), offset: Number(offset), total: Number(total) });
    },

    // The rows to return to on this list, best first.
    place() {
      const route = read();
      if (route?.stops[route.at].list !== tsdash.address()) return [];
      return [...route.stops.slice(route.at), ...route.stops.slice(0, route.at).reverse()].map((stop) => stop.key);
    },

    // Resolves to false at either end.
    async step(by) {
      const [route, from] = [followed(), tsdash.address()];
      if (!route) return false;
      do {
        if (!route.stops[route.at + by] && route.name) await extend(route, by);
        if (!route.stops[route.at + by] || from !== tsdash.address()) return false;
        route.at += by;
      } while (route.stops[route.at].fold); // it opens a list, and has no page of its own
      write(route);
      tsdash.go(route.stops[route.at].href, { replace: true }); // so that the browser's Back still leads to the list
      return true;
    },

    // From an opened group to its row or, where that is no longer known, to `address`.
    closeGroup(address) {
      const route = read();
      const stop = route?.stops[route.at];
      tsdash.go(stop?.href === tsdash.address() ? stop.list : address);
    },

    back() {
      const [route, home] = [followed() ?? read(), tsdash.section()];
      const list = route?.stops[route.at].list;
      tsdash.go(list && (followed() || list.startsWith(home)) ? list : home);
    },
  };

  tsdash.on("page", () => {
    const route = followed();
    if (route) write(route);
    const [position, previous, next] = ["position", "previous", "next"].map((name) => document.getElementById(`pager-${name}`));
    if (!position) return;
    previous.hidden = next.hidden = !route;
    if (!route) return;
    const number = route.offset + route.at + 1;
    position.textContent = `${number.toLocaleString("en")} of ${Math.max(number, route.total).toLocaleString("en")}`;
    previous.disabled = number === 1;
    next.disabled = number >= route.total;
  });

  document.addEventListener("click", ({ target }) => {
    if (target.id === "pager-back") tsdash.pager.back();
    if (target.id === "pager-previous") tsdash.pager.step(-1);
    if (target.id === "pager-next") tsdash.pager.step(1);
  });
})();
