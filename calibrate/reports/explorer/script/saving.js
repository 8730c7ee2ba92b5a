// Saves the page as a file that opens on the proposal, for a colleague who has no other copy.

/** The copy has the proposal's figures written into it, so it shows them with scripts off too. */
export function saveCopy(address, name) {
  const copy = document.documentElement.cloneNode(true);
  const panel = copy.querySelector("#explorer");
  panel.dataset.saved = address;
  panel.classList.remove("running");
  panel.querySelector("#notice").textContent = "";
  const file = new Blob([`<!DOCTYPE html>\n${copy.outerHTML}`], { type: "text/html" });
  const link = document.createElement("a");
  link.href = URL.createObjectURL(file);
  link.download = `${name}.html`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
