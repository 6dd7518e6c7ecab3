// The drop zone of the Data page. Files go to the server as they are, not through Dash as base64.
(() => {
  const zone = () => document.getElementById("data-drop");

  function send(files) {
    const drop = zone();
    if (!drop || drop.disabled || !files.length) return;
    if (files.reduce((sum, file) => sum + file.size, 0) > Number(drop.dataset.limit)) {
      return tsdash.toast(drop.dataset.tooLarge, { error: true });
    }
    const words = drop.querySelector("b");
    const invitation = words.textContent;
    const body = new FormData();
    for (const file of files) body.append("files", file);
    const request = new XMLHttpRequest();
    request.upload.onprogress = ({ loaded, total }) => {
      words.textContent = `Uploading: ${Math.floor((100 * loaded) / total)}%`;
    };
    request.onloadend = () => {
      if (request.status === 204) return location.pathname === "/data" && tsdash.go("/data");
      drop.disabled = false;
      words.textContent = invitation;
      const explained = request.getResponseHeader("Content-Type")?.startsWith("text/plain");
      const fallback = "The upload failed. Drop files rather than a folder, and check that you are still logged in.";
      tsdash.toast(explained ? request.responseText : fallback, { error: true });
    };
    drop.disabled = true;
    request.open("POST", drop.dataset.path);
    request.send(body);
  }

  document.addEventListener("click", (event) => {
    if (!event.target.closest("#data-drop")) return;
    const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true });
    chooser.onchange = () => send([...chooser.files]);
    chooser.click();
  });

  // The whole page takes the drop: a near miss would make the browser open the file instead.
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!zone()) return;
      event.preventDefault();
      zone().classList.toggle("over", name === "dragover");
      if (name === "drop") send([...event.dataTransfer.files]);
    });
  }
})();
