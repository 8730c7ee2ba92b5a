// Holds the report's panel in a frame, and tells the server where its sliders stand.

// In ms. Each telling runs the whole page again, so a run of moves is told once.
const PAUSE = 300;

export default function ({ data, parentElement, setStateValue }) {
  const old = parentElement.querySelector("iframe");
  if (old?.dataset.version === data.version) return;
  old?.remove();

  const frame = document.createElement("iframe");
  const source = URL.createObjectURL(new Blob([data.page], { type: "text/html" }));
  frame.dataset.version = data.version;
  frame.title = data.title;
  frame.style.cssText = "display: block; width: 100%; height: calc(100vh - 5.2rem); border: 0";
  frame.src = source + data.address;
  frame.addEventListener("load", () => {
    URL.revokeObjectURL(source);
    const page = frame.contentWindow;
    const find = (id) => page.document.getElementById(id);
    if (!find("explorer").classList.contains("running")) return;
    let address = data.address;
    let timer = null;
    const tell = () => {
      clearTimeout(timer);
      timer = null;
      if (!frame.isConnected) return;
      const proposal = {
        address,
        table: find("table").textContent,
        changed: !find("reset").disabled,
      };
      setStateValue("proposal", { ...proposal, version: data.version });
    };
    page.addEventListener("proposal", ({ detail }) => {
      address = detail.address;
      if (!find("reset").disabled) window.calibrateUnsaved = true;
      dispatchEvent(new Event("slidermoved")); // a download must wait for it
      clearTimeout(timer);
      timer = setTimeout(tell, PAUSE);
    });
    // Before any click outside the frame takes effect.
    page.addEventListener("blur", () => timer && tell());
    tell();
  });
  parentElement.append(frame);
}
