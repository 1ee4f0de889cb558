// Starts the page: the two views and their state, the theme, the dialogs and the keys.

import { byId, fill, html } from "./dom.js";
import { listExports } from "./export.js";
import { GrammarView } from "./grammar/view.js";
import { copy, notify } from "./notice.js";
import { fetchStart } from "./server.js";
import { Session } from "./session.js";
import { TranslateView } from "./translate/view.js";
import { Tabs } from "./widgets/tabs.js";

const start = await fetchStart();
const translate = new TranslateView(start, (language, includes) => {
  grammar.load(language, includes);
  views.select(1);
});
const grammar = new GrammarView(start);
const views = new Tabs(
  /** @type {[string, TranslateView | GrammarView][]} */ ([
    ["Translate", translate],
    ["Grammar", grammar],
  ]),
  (view) => {
    fill(byId("examples"), view.examples);
    view.show();
  },
);
fill(byId("views"), views.bar);
fill(byId("main"), translate.element, grammar.element);
views.select(start.file && !start.file.is_language ? 1 : 0);
if (start.file) document.title = `${start.file.name} · extra`;
const session = new Session(start, translate, grammar, views);

const dialog = (/** @type {string} */ id) => /** @type {HTMLDialogElement} */ (byId(id));
const help = dialog("help");
const root = document.documentElement;
const prefersDark = matchMedia("(prefers-color-scheme: dark)").matches;
root.dataset.theme = localStorage.getItem("theme") ?? (prefersDark ? "dark" : "light");

function switchTheme() {
  root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", root.dataset.theme);
}

function showExports() {
  fill(byId("exports"), listExports(views.current.element, views.current.exports));
  dialog("export").showModal();
}

const address = /** @type {HTMLInputElement} */ (byId("address"));

async function showLink() {
  address.value = await session.link();
  dialog("link").showModal();
  address.select();
}

byId("theme").addEventListener("click", switchTheme);
byId("open-help").addEventListener("click", () => help.showModal());
byId("open-export").addEventListener("click", showExports);
byId("open-link").addEventListener("click", showLink);
byId("copy-link").addEventListener("click", () => copy(address.value, byId("copy-link")));
byId("notice").addEventListener("click", () => notify(""));

const editor = () => views.current.file.current;
const stepper = () => views.current.stepper;

/**
 * The keys, what the help says of them, and what they do. That gets the key's place in its list.
 * @type {[keys: string[], meaning: string, action: (which: number) => unknown][]}
 */
const SHORTCUTS = [
  [["→", "F8"], "step forward", () => stepper()?.move(1)],
  [["←", "Shift+F8"], "step back", () => stepper()?.move(-1)],
  [["Home", "End"], "first and last step", (last) => stepper()?.move(last ? Infinity : -Infinity)],
  [["P"], "play or pause", () => stepper()?.togglePlay()],
  [["C", "Shift+C"], "next and previous language change", (back) => translate.toSwitch(!back)],
  [["R", "Ctrl+Enter"], "run to the cursor in the source", () => translate.toCursor()],
  [["M", "Shift+M"], "next and previous method", (back) => grammar.cycleMethod(back ? -1 : 1)],
  [["1", "2", "3", "4", "5", "6"], "the grammar's tabs", (tab) => grammar.selectTab(tab)],
  [["T", "G"], "Translate and Grammar", (view) => views.select(view)],
  [["Ctrl+Space"], "complete a word of a language or a source", () => {}],
  [["Ctrl+Z"], "undo in the editor last used", () => editor().travel("undo")],
  [["Ctrl+Y", "Ctrl+Shift+Z"], "redo there", () => editor().travel("redo")],
  [["Ctrl+O"], "open a file there", () => views.current.file.open()],
  [["Ctrl+S"], "save it", () => views.current.file.save()],
  [["E"], "export tables and drawings", showExports],
  [["L"], "a link to this state", showLink],
  [["D"], "light or dark", switchTheme],
  [["?", "F1"], "this help", () => help.showModal()],
];

fill(
  byId("keys"),
  SHORTCUTS.flatMap(([keys, meaning]) => [
    html(
      "dt",
      {},
      keys.map((key) => html("kbd", {}, key)),
    ),
    html("dd", {}, meaning),
  ]),
);

/** @param {KeyboardEvent} event */
function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  const name = { ArrowLeft: "←", ArrowRight: "→" }[key] ?? (key[1] ? key : key.toUpperCase());
  // Some keyboards need Shift for a digit or `?`.
  const shift = shiftKey && /^[A-Z←→]/.test(name) ? "Shift+" : "";
  return (ctrlKey || metaKey ? "Ctrl+" : "") + shift + name;
}

addEventListener("keydown", (event) => {
  if (document.querySelector("dialog[open]")) return;
  if (event.altKey || !(event.target instanceof HTMLElement)) return;
  const name = nameOf(event);
  const field = "textarea, input:not([type=range], [type=checkbox])";
  if (name === "Escape") event.target.blur();
  if (event.target.matches(field) && !/^Ctrl|F\d$/.test(name)) return;
  // A one-line field has a history of its own, and the target has none.
  const hasNoEditor = event.target.matches(".word input, [type=number], [size], [readonly]");
  if (hasNoEditor && /^Ctrl.*\+[YZ]$/.test(name)) return;
  const shortcut = SHORTCUTS.find(([keys]) => keys.includes(name));
  if (!shortcut) return;
  event.preventDefault();
  shortcut[2](shortcut[0].indexOf(name));
});
