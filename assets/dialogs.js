// Talking to the list routes, and asking the user for a line of text.
(() => {
  const { tsdash } = window;

  tsdash.element = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  // Resolves to the server's answer, or to null once the reason has been shown.
  tsdash.request = async (address, body) => {
    const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    let problem = "The server does not answer. Try again in a moment.";
    try {
      const response = await fetch(address, options);
      const answer = await response.json().catch(() => null);
      if (response.ok && answer) return answer;
      problem = answer?.error ?? "The server refused that. Reload the page: you may have to log in again.";
    } catch {
      // The first sentence stands.
    }
    tsdash.toast(problem, { error: true });
    return null;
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
