// Brings back the work of the last visit, or of a link. Whatever that replaces, Undo has.

import { notify } from "./notice.js";
import { afterTyping, whileBusy } from "./server.js";
import { conform, fingerprint, linkTo, recall, store, takeLinked } from "./storage.js";

/**
 * @import { GrammarView } from "./grammar/view.js"
 * @import { TranslateView } from "./translate/view.js"
 * @import { Start } from "./types.js"
 * @import { Tabs } from "./widgets/tabs.js"
 */

const INCLUDES = [{ from: "", written: "", name: "", text: "" }];

export class Session {
  /** Where the state is stored: each FILE and SOURCE of the command line have their own. */
  #key;
  /** What those two hold now. */
  #prints;

  /**
   * @param {Start} start
   * @param {TranslateView} translate
   * @param {GrammarView} grammar
   * @param {Tabs<TranslateView | GrammarView>} views
   */
  constructor(start, translate, grammar, views) {
    this.translate = translate;
    this.grammar = grammar;
    this.views = views;
    const files = [start.file, start.source];
    this.#key = `state ${JSON.stringify(files.map((file) => file?.name))}`;
    this.#prints = files.map((file) => fingerprint(file?.text ?? ""));
    this.#resume(start);
    this.#followLink();
    addEventListener("hashchange", () => this.#followLink());
    addEventListener(
      "input",
      afterTyping(() => this.#store()),
    );
    addEventListener("visibilitychange", () => this.#store());
    addEventListener("beforeunload", (event) => {
      if (!this.#store() && (translate.isEdited || grammar.isEdited)) event.preventDefault();
    });
  }

  link() {
    const { translate, ...rest } = this.#state;
    const includes = this.translate.language.portableIncludes;
    return linkTo({ ...rest, translate: { ...translate, includes } });
  }

  get #state() {
    return { view: this.views.index, translate: this.translate.state, grammar: this.grammar.state };
  }

  /** @param {unknown} found */
  #restore(found) {
    const now = this.#state;
    const { view, translate, grammar } = conform(
      {
        ...now,
        translate: { ...now.translate, includes: INCLUDES },
        grammar: { ...now.grammar, includes: INCLUDES },
      },
      found,
    );
    this.views.select(view);
    this.translate.state = translate;
    this.grammar.state = grammar;
  }

  #store() {
    return store(this.#key, { ...this.#state, prints: this.#prints });
  }

  /** @param {Start} start A file that has changed on the disk wins over what was stored. */
  #resume({ file, source }) {
    const stored = recall(this.#key);
    if (!stored) return;
    this.#restore(stored);
    if (!file) return;
    const { prints } = conform({ prints: [""] }, stored);
    const [isFileNew, isSourceNew] = this.#prints.map((print, index) => print !== prints[index]);
    const { translate, grammar } = this;
    const shown = file.is_language
      ? [translate.language, translate.source].map((it) => it.content)
      : [grammar.state.file];
    const edited = [file, source].findIndex(
      (given, at) =>
        given &&
        shown[at] &&
        shown[at].text !== given.text &&
        fingerprint(shown[at].text) !== prints[at],
    );
    if (isFileNew) {
      if (file.is_language) translate.language.load(file);
      grammar.state = { ...grammar.state, file, step: -1 };
    }
    if (source && isSourceNew) {
      if (file.is_language) translate.source.load(source);
      else grammar.loadWord(source.text);
    }
    if (edited < 0 && translate.language.includes.length > 0) {
      notify("The files marked • are as you left them. Undo shows them as they are saved.", "news");
    }
    if (edited < 0) return;
    const name = [file, source][edited]?.name;
    const news = [isFileNew, isSourceNew][edited]
      ? `${name} has changed on the disk. Undo brings back your edits.`
      : `This is your last text, and not ${name} as it is saved. Undo shows that.`;
    notify(news, "news");
  }

  #followLink() {
    whileBusy(async () => {
      try {
        const linked = await takeLinked();
        if (!linked) return;
        this.#restore(linked);
        notify("");
      } catch {
        notify("This link is damaged. Perhaps it was cut short.");
      }
    });
  }
}
