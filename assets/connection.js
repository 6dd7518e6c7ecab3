// Dash reports a refused callback in the console only. This tells the user, and leaves what they typed in place.
(() => {
  const plainFetch = window.fetch;
  const tell = (text) => window.tsdash.toast(text, { error: true });

  window.fetch = async (address, options) => {
    if (!String(address).includes("/_dash-update-component")) return plainFetch(address, options);
    let response;
    try {
      response = await plainFetch(address, options);
    } catch (failure) {
      if (failure.name !== "AbortError") tell("The server does not answer. Try again in a moment.");
      throw failure;
    }
    if (response.status === 401) {
      tell("Your login has ended, so that was not done. Reload the page to log in again.");
    } else if (!response.ok) {
      const explained = response.headers.get("Content-Type")?.startsWith("text/plain");
      tell(explained ? await response.clone().text() : "The server does not answer. Try again in a moment.");
    }
    return response;
  };
})();
