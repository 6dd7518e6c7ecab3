// A focused <select> reads letters as the start of an option, so that j for "next" would choose Jamaica.
// Once a choice is made, the keys go back to the rows.
(() => {
  const { list } = window.tsdash;
  const SPELLING_MS = 1000; // browsers join letters that come within this time
  const isMenu = (target) => target.matches("#list select");
  let lastKey = { at: -Infinity };
  let chosen = null; // a closed menu that was changed by keys, and may be changed further

  function leave(menu) {
    menu.blur();
    list.current()?.focus({ preventScroll: true });
  }

  document.addEventListener(
    "keydown",
    (event) => {
      const { key, target, timeStamp } = event;
      if (!isMenu(target)) return;
      const spelling = lastKey.letter && timeStamp - lastKey.at < SPELLING_MS;
      if (target === chosen && !spelling && (key === "j" || key === "k")) {
        event.preventDefault();
        leave(target);
        return list.step(key === "j" ? 1 : -1);
      }
      lastKey = { at: timeStamp, letter: key.length === 1, held: key !== "Enter" && key !== " " && key !== "Tab" };
    },
    true,
  );
  document.addEventListener("keyup", () => (lastKey.held = false), true);
  document.addEventListener("pointerdown", () => (lastKey.held = false), true);
  document.addEventListener("focusout", () => (chosen = null));

  document.addEventListener("input", ({ target }) => {
    if (!isMenu(target)) return;
    if (lastKey.held) chosen = target;
    else leave(target);
  });
})();
