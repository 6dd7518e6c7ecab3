// What a screen reader and the keyboard need, and Dash's controls do not give them.
(() => {
  const narrow = matchMedia("(max-width: 860px)");
  const all = (selector) => document.querySelectorAll(selector);

  function mend() {
    // Dash calls radio buttons the options of a nameless list box, which hides the buttons themselves.
    for (const group of all(".dash-radioitems[role=listbox]")) {
      group.role = "radiogroup";
      group.ariaLabel = group.previousElementSibling?.textContent ?? null;
    }
    for (const label of all(".dash-radioitems > :is([role], [aria-selected])")) label.role = label.ariaSelected = null;

    // Tab stops at a dropdown itself, and not at the hidden field that base.css takes away.
    for (const button of all('button.dash-dropdown[tabindex="-1"]')) button.tabIndex = 0;

    if (narrow.matches) for (const wide of all(".card .table:not(.rows, [tabindex])")) wide.tabIndex = 0; // it may scroll
  }

  new MutationObserver(mend).observe(document.body, { childList: true, subtree: true, attributeFilter: ["aria-selected"] });
  narrow.addEventListener("change", mend);
})();
