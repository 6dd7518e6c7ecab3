// Asking the user for a line of text.
(() => {
  const { tsdash } = window;

  tsdash.element = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // The dialog stays open, with its text, until `save` resolves to something true.
  tsdash.ask = ({ title, label, long = false, option = "", save }) => {
    const { element } = tsdash;
    const field = long ? element("textarea", { rows: 4, required: true }) : element("input", { type: "text" });
    const box = element("input", { type: "checkbox" });
    const problem = element("p", { className: "notice error", role: "alert", hidden: true });
    const submit = element("button", { className: "button primary" }, "Save");
    const cancel = element("button", { className: "button", type: "button", onclick: () => dialog.close() }, "Cancel");
    const form = element(
      "form",
      {},
      element("h2", {}, title),
      element("label", { className: "field" }, element("span", {}, label), field),
      element("label", { className: "switch", hidden: !option }, box, option),
      problem,
      element("div", { className: "row" }, cancel, submit),
    );
    const dialog = element("dialog", { id: "question", onclose: () => (dialog.remove(), tsdash.emit("answered")) }, form);
    form.onsubmit = async (event) => {
      event.preventDefault();
      if (submit.disabled) return;
      submit.disabled = true;
      if (await save(field.value, box.checked)) return dialog.close();
      submit.disabled = problem.hidden = false;
      problem.textContent = document.querySelector("#toast span")?.textContent;
      document.querySelector("#toast")?.remove();
    };
    field.onkeydown = (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
    };
    document.body.append(dialog);
    dialog.showModal();
  };
})();
