// The browser half of the series page: having Plotly ready before the first click, and knowing when it has drawn.
(() => {
  const GIVE_UP_MS = 3000;
  const whenIdle = (work) => (window.requestIdleCallback || setTimeout)(work, { timeout: 1000 });

  // The first figure of each kind is by far the slowest, so draw one of each out of sight.
  function rehearse() {
    if (window.Plotly || document.querySelector("#series-figure, #page .chart")) return;
    const x = ["2020-01-01", "2020-02-01"];
    const data = [{ type: "heatmap", x, z: [[1, 2]] }, { type: "box", x, y: [1, 2] }, { type: "scatter", x, y: [1, 2] }];
    const figure = { data, layout: { annotations: [{ text: "a" }], shapes: [{ type: "line" }], showlegend: true } };
    const stage = document.getElementById("rehearsal");
    const watcher = new MutationObserver(() => {
      if (!stage.querySelector(".legend")) return;
      watcher.disconnect();
      whenIdle(() => dash_clientside.set_props("rehearsal", { children: null }));
    });
    watcher.observe(stage, { childList: true, subtree: true });
    dash_clientside.set_props("rehearsal", { children: { namespace: "dash_core_components", type: "Graph", props: { figure } } });
  }
  document.addEventListener("tsdash:page", () => whenIdle(rehearse), { once: true });

  const drawn = () => {
    const graphs = [...document.querySelectorAll("#series-line, #series-figure .card, #series-search .card")];
    return graphs.length > 0 && graphs.every((card) => card.querySelector(".main-svg"));
  };

  window.dash_clientside = window.dash_clientside || {};
  window.dash_clientside.series = {
    whenDrawn() {
      const start = performance.now();
      const visit = tsdash.address();
      return new Promise((resolve) => {
        const look = () => {
          if (tsdash.address() !== visit && !document.getElementById("series-figure")) resolve(dash_clientside.no_update);
          else if (drawn() || performance.now() - start > GIVE_UP_MS) resolve(Date.now());
          else setTimeout(look, 30);
        };
        setTimeout(look, 30);
      });
    },
  };
})();
