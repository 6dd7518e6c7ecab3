// Asking the server, and telling the user why it refused. What they typed stays in place.
(() => {
  const { tsdash } = window;
  const SILENT = "The server does not answer. Try again in a moment.";
  const tell = (text) => tsdash.toast(text, { error: true });

  async function reason(response) {
    if (response.status === 401) return "Your login has ended, so that was not done. Reload the page to log in again.";
    if (response.bodyUsed) return "The server refused that. Reload the page: you may have to log in again.";
    const kind = response.headers.get("Content-Type") ?? "";
    if (kind.startsWith("text/plain")) return response.text();
    return (kind.startsWith("application/json") && (await response.json()).error) || SILENT;
  }

  // Resolves to the server's answer, or to null once the reason has been shown.
  tsdash.request = async (address, body) => {
    const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    try {
      const response = await fetch(address, options);
      if (response.ok) return await response.json();
      tell(await reason(response));
    } catch {
      tell(SILENT);
    }
    return null;
  };

  // Dash itself reports a refused callback in the console only.
  tsdash.rendererHooks = {
    async callback_resolved(callback, { error }) {
      if (!error || callback.clientside_function) return;
      tell(error instanceof Response ? await reason(error).catch(() => SILENT) : SILENT);
    },
  };
})();
