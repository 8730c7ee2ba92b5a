// Has the browser ask before edits are left behind, and holds a download until it has the last one.

const DOWNLOAD = "[data-testid=stDownloadButton] button";
// In ms: how long the server must have been idle for the page to be up to date.
const SETTLED = 400;
const POLL = 50;

const isRunning = () => !document.querySelector("[data-test-script-state=notRunning]");

function whenSettled(action, idle = 0) {
  if (idle >= SETTLED) return action();
  setTimeout(() => whenSettled(action, isRunning() ? 0 : idle + POLL), POLL);
}

function guard() {
  // A box's text reaches the server when the box is left, which may be by a click on a download.
  let typing = false;
  let unsent = 0;
  const send = () => {
    unsent += 1;
    whenSettled(() => {
      unsent -= 1;
    });
  };
  const leave = () => {
    if (typing) send();
    typing = false;
  };
  addEventListener("slidermoved", send);
  addEventListener("input", ({ target }) => {
    typing = target.matches("[data-testid=stTextInput] input, textarea, .gdg-input");
  });
  addEventListener("focusout", leave);
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    if (event.target.matches("input")) leave();
    // A formula's box is a text area only so that it wraps. Shift-Enter still breaks a line.
    if (event.target.matches("[data-testid=stTextArea] textarea") && !event.shiftKey) {
      event.preventDefault();
      event.target.blur();
    }
  });
  addEventListener("beforeunload", (event) => {
    if (typing || unsent || window.calibrateUnsaved) event.preventDefault();
  });

  const hold = (event) => {
    const name = event.target.closest(DOWNLOAD)?.textContent;
    if (!name || !event.isTrusted || !(unsent || isRunning())) return;
    event.stopPropagation();
    const isIt = (button) => button.textContent === name;
    whenSettled(() => [...document.querySelectorAll(DOWNLOAD)].find(isIt)?.click());
  };
  addEventListener("click", hold, { capture: true });
}

export default function ({ data }) {
  document.documentElement.lang = data.language;
  if (window.calibrateUnsaved === undefined) guard();
  window.calibrateUnsaved = data.unsaved;
}
