"use strict";

for (const figure of document.querySelectorAll("figure[data-file]")) {
  const button = document.createElement("button");
  button.textContent = "Save SVG";
  button.addEventListener("click", () => {
    const text = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
    link.download = figure.dataset.file;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
  figure.append(button);
}

// Only a page from psac watch has a revision.
async function follow(revision) {
  try {
    const answer = await fetch("/revision", { signal: AbortSignal.timeout(5000) });
    if (!answer.ok) throw new Error(answer.statusText);
    if ((await answer.text()) !== revision || document.body.dataset.lost) {
      location.reload();
      return;
    }
  } catch {
    document.body.dataset.lost = "yes";
    document.body.classList.add("stale");
    document.querySelector("#status strong").textContent = "STALE: psac watch has stopped, so this page no longer follows the files.";
  }
  setTimeout(follow, document.body.dataset.lost ? 2000 : 200, revision);
}

if (document.body.dataset.revision) follow(document.body.dataset.revision);
