// The browser half of the series page: having Plotly ready before the first click, and knowing when it has drawn.
(() => {
  const GIVE_UP_MS = 3000;
  const whenIdle = (work) => (window.requestIdleCallback || setTimeout)(work, { timeout: 1000 });

  // The first figure of each kind is by far the slowest, so draw one of each out of sight.
  async function rehearse() {
    if (document.querySelector(".dash-graph")) return;
    const stage = document.createElement("div");
    stage.style.cssText = "position:fixed;left:-2000px;width:400px;height:300px;visibility:hidden";
    document.body.append(stage);
    const x = ["2020-01-01", "2020-02-01"];
    const data = [{ type: "heatmap", x, z: [[1, 2]] }, { type: "box", x, y: [1, 2] }, { type: "scatter", x, y: [1, 2] }];
    await Plotly.newPlot(stage, data, { annotations: [{ text: "a" }], shapes: [{ type: "line" }], showlegend: true });
    Plotly.purge(stage);
    stage.remove();
  }

  function loadPlotly() {
    const source = window._dashPlotlyJSURL;
    if (!source || window.Plotly || document.querySelector(".dash-graph, .dash-graph--pending")) return;
    const script = Object.assign(document.createElement("script"), { src: source, onload: () => whenIdle(rehearse) });
    document.body.append(script);
  }
  document.addEventListener("tsdash:page", () => whenIdle(loadPlotly), { once: true });

  const drawn = () => {
    const graphs = [...document.querySelectorAll("#series-figure .card, #series-search .card")];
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
