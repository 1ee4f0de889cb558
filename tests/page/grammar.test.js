import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

import { useBrowser } from "./support.js";

/** @import { User } from "./support.js" */

const withPage = useBrowser();

const SUMS = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";

/**
 * @param {string} text
 * @param {(user: User) => Promise<void>} visit
 */
const withGrammar = (text, visit) =>
  withPage({ args: ["g.txt", "--max-seconds", "100"], files: { "g.txt": text } }, visit);

/** @param {User} user */
const fitting = (user) => user.text(".verdict.fits strong");

test("a bad line is marked and kept, and the verdicts follow once it is mended", () =>
  withGrammar(SUMS, async (user) => {
    assert.equal(await fitting(user), "kind(1)|SLR(1)|LALR(1)|LR(1)|coded shift/reduce");
    assert.equal(await user.text(".sets > :last-child tbody tr >> nth=0"), "Eno( id + ) $ + ) $ ");
    await user.write("Grammar", "S -> a A\nA = b");
    assert.equal(await user.text(".has-error"), "A = b");
    assert.match(await user.text(".problems"), /E601/);
    await user.replace("Grammar", "=", "->");
    assert.equal(await user.text(".problems, .has-error, .verdict.fails"), "");
  }));

test("a conflict is highlighted and explained", () =>
  withGrammar("S -> if c S | if c S else S | x", async (user) => {
    await user.click("Table and conflicts");
    assert.match(await user.text("td.conflict.current"), /^s\d+ \/ r1$/);
    assert.equal(await user.text(".conflicts .current code"), "if c x • else");
    await user.click("Automaton or trees");
    assert.equal(await user.find("g.state").count(), 8);
    assert.match(await user.text("g.state.conflict"), /S -> if c S • else S/);
    await user.click("kind(1)");
    assert.deepEqual(await user.texts(".pill.conflict text"), ["end 1", "else"]);
  }));

test("each algorithm steps forward, back and to the end", () =>
  withGrammar("S -> A b\nA -> a A | eps", async (user) => {
    const state = () =>
      Promise.all(
        [".pseudocode [aria-current]", ".why", ".cells tbody"].map((it) => user.text(it)),
      );
    await user.press("4");
    const titles = [];
    for (const method of ["LALR(1)", "LL(1)"]) {
      await user.click(method);
      for (const title of await user.texts(".choices button")) {
        titles.push(title);
        await user.click(title);
        const first = await state();
        assert.ok(first.every(Boolean), title);
        assert.equal(await user.find(".cells td.current").count(), 1, title);
        if ((await user.text(".counter")) === "1 of 1") continue;
        await user.press("ArrowRight");
        assert.notDeepEqual(await state(), first, title);
        await user.press("ArrowLeft");
        assert.deepEqual(await state(), first, title);
      }
    }
    for (const name of [
      "Productive",
      "Reachable",
      "Empty",
      "FIRST",
      "FOLLOW",
      "Predict",
      "item sets",
    ]) {
      assert.ok(titles.join().includes(name), name);
    }
    await user.click("The LL table");
    await user.press("End");
    assert.deepEqual(await user.texts(".cells td .member"), ["1", "1", "3", "2"]);
  }));

test("the tree grows as the word is parsed", () =>
  withGrammar("S->aSb|", async (user) => {
    await user.click("LL(1)");
    await user.click("Parse");
    await user.write("Word", "aab");
    assert.equal(await user.text(".outcome"), "Rejected at the end of input: expected `b`.");
    await user.write("Word", "ab");
    assert.equal(await user.text(".outcome"), "Accepted. Left parse: 1 2");
    await user.press("Escape", "Home");
    assert.equal(await user.text(".pill text"), "S");
    await user.press("ArrowRight");
    assert.equal(await user.text(".pill text"), "S|a|S|b");
    assert.match(await user.text("tr.current"), /^2a b \$/);
  }));

test("a transformation applies with a click, and can be undone", () =>
  withGrammar(SUMS, async (user) => {
    await user.click("Remove left recursion");
    assert.match(await user.editor("Grammar").inputValue(), /^E -> T E'\n/);
    assert.match(await fitting(user), /\|LL\(1\)/);
    await user.click("Undo");
    assert.equal(await user.editor("Grammar").inputValue(), SUMS);
  }));

test("an edited table is run", () =>
  withGrammar("S -> a", async (user) => {
    await user.click("Own table");
    await user.write("Word", "a");
    assert.equal(await user.text(".outcome"), "Accepted. Right parse: 1");
    await user.replace("Table", "r1", "r7");
    assert.match(await user.text(".problems"), /E607/);
    await user.replace("Table", "r7", "r1");
    await user.replace("Table", "S -> a", "S -> a\nS -> b");
    await user.write("Word", "b");
    assert.match(await user.text(".outcome"), /found `b`; expected `a`/);
  }));

test("a file is opened as Windows saves it, and saved", () =>
  withGrammar(SUMS, async (user) => {
    const buffer = Buffer.from("\ufeffS -> ž S | ε\r\n", "utf16le");
    const picker = user.page.locator("section[aria-label=Grammar] input[type=file]");
    await picker.setInputFiles({ name: "saved.txt", mimeType: "text/plain", buffer });
    await user.page.getByText("S → ž S").waitFor();
    const download = user.page.waitForEvent("download");
    await user.press("Control+s");
    assert.equal(await readFile(await (await download).path(), "utf8"), "S -> ž S | ε\n");
  }));

test("a grammar of 500 rules is paged through", () => {
  const rule = (/** @type {number} */ at) => `A${at} -> t${at % 50} A${at + 1} | ( A0 )\n`;
  const text = Array.from({ length: 250 }, (_, at) => rule(at)).join("") + "A250 -> x";
  return withGrammar(text, async (user) => {
    await user.press("2");
    assert.match(await user.text(".tables > .grid .pager"), /rows 1–100 of 1,\d+/);
    await user.find(".tables > .grid [aria-label='Next rows']").click();
    assert.equal(await user.text(".tables > .grid tbody th >> nth=0"), "100");
    await user.press("3");
    assert.equal(await user.find("g.state").count(), 60);
  });
});

test("a method that is slow gets its verdict later, and one that explodes says so", async () => {
  const level = (/** @type {number} */ at) =>
    `A${at} -> a A${at + 1} T${at} | b A${at + 1}\nT${at} -> t${at} | eps\n`;
  const args = ["g.txt", "--max-analysis", "200000", "--max-seconds", "100"];
  await withPage({ args, files: { "g.txt": SUMS } }, async (user) => {
    for (const [levels, verdict] of /** @type {const} */ ([
      [8, /^✓ [\d,]+ states/],
      [14, /too large/],
    ])) {
      await user.write(
        "Grammar",
        Array.from({ length: levels }, (_, at) => level(at)).join("") + `A${levels} -> x`,
      );
      assert.match((await user.texts(".verdict span"))[6], verdict);
      assert.match(await fitting(user), /LALR/);
    }
  });
});

test("symbols that look like markup or like JavaScript's own names stay text", () =>
  withGrammar("S -> <i>x</i> constructor | __proto__", async (user) => {
    for (const method of ["LL(1)", "LALR(1)"]) {
      await user.click(method);
      for (const tab of "123") {
        await user.press(tab);
        assert.match(await user.text(".tab"), /<i>x<\/i>.*__proto__/);
      }
    }
    assert.equal(await user.page.locator("main i").count(), 0);
  }));
