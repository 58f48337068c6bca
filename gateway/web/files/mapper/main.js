// Starts the mapper, behind its login.
import { Refusal, call } from "./api.js";
import { enter, startDatabases } from "./databases.js";
import { buttonOf, byId, find, inputOf, onSubmit, reason } from "./dom.js";
import { startInspector } from "./inspector.js";
import { startLattice } from "./lattice.js";
import { startMappings } from "./mappings.js";
import { startPreview } from "./preview.js";
import { startRules } from "./rules.js";
import { startSources } from "./sources.js";

const login = find("#login", HTMLFormElement);
const dialogs = document.querySelectorAll("dialog");

/** The draft stays, so that a login that has run out costs no work. */
function askForLogin() {
  for (const dialog of dialogs) dialog.close();
  byId("workspace").hidden = byId("toolbar").hidden = true;
  login.hidden = false;
  inputOf("token").focus();
}

for (const start of [startDatabases, startLattice, startInspector, startSources, startMappings,
  startPreview, startRules]) start();
for (const dialog of dialogs) {
  find(".cancel", HTMLElement, dialog).addEventListener("click", () => dialog.close());
}
document.addEventListener("loggedout", askForLogin);
buttonOf("log-out").addEventListener("click", () => call("logout").then(askForLogin, askForLogin));
onSubmit(login, async () => {
  await call("login", { token: inputOf("token").value });
  login.reset();
  await enter();
});

// A token after "#" reaches no log, and leaves the address at once.
const token = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("token");
if (token) {
  history.replaceState(null, "", location.pathname + location.search);
  inputOf("token").value = token;
  login.requestSubmit();
} else {
  enter().catch((error) => {
    askForLogin();
    if (error instanceof Refusal && error.status === 401) return;
    find(".fault", HTMLElement, login).textContent = reason(error);
  });
}
