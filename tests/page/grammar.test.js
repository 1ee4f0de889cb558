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
    await user.write("Word", "a".repeat(40) + "b".repeat(40));
    const outline = await user.find(".picture").boundingBox();
    assert.ok(outline && outline.width < 1200);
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

test("plain rules are plain after the yacc example", () =>
  withGrammar(SUMS, async (user) => {
    await user.choose("Example grammars", "sums.y");
    await user.write("Grammar", "S->ab|c");
    assert.equal(await user.text(".problems"), "");
    await user.choose("Notation", "compact");
    assert.deepEqual(await user.texts("td.rule"), ["S → a b", "S → c"]);
  }));

test("the sets stand apart from the rules, with the terminals and FIRST of each right side", () =>
  withGrammar("1) <S> → <A>b\n2) <A> → a\n3) <A> → ε", async (user) => {
    assert.equal(await user.text(".findings dt:text('terminals') + dd"), "b a ");
    assert.equal(await user.text("[aria-label=Rules] td:last-child"), "b a |a |ε ");
    const [rules, sets] = await Promise.all(
      (await user.find(".sets > *").all()).map((it) => it.boundingBox()),
    );
    assert.ok(rules && sets && sets.x - rules.x - rules.width > 5);
    await user.click("a b");
    assert.equal(await user.text(".outcome"), "Accepted. Right parse: 2 1");
    await user.choose("Start symbol", "<A>");
    assert.match(await user.text(".outcome"), /found `b`/);
  }));

test("a step shows what it uses, and the LL table has its columns from the start", () =>
  withGrammar("S -> A b | c\nA -> a A | eps", async (user) => {
    await user.click("LL(1)");
    await user.press("2");
    const columns = await user.text("[aria-label=Table] thead th");
    await user.press("4");
    await user.click("The LL table");
    assert.equal(await user.text(".cells thead th"), columns);
    assert.equal(await user.text("[aria-label=Rules] tr.current td"), "S → A b|b a ");
    await user.click("FOLLOW");
    await user.press("ArrowRight");
    assert.match(await user.text(".why"), /^Pass 1: in S -> A b, A stands before b/);
    assert.equal(await user.text("[aria-label='Known sets'] thead th"), "|Empty|FIRST");
    assert.equal(await user.text("[aria-label='Known sets'] tr.current td"), "yes|a ");
  }));

test("the table stands beside the parse, with the cells of the step marked", () =>
  withGrammar("S -> ( S ) | x", async (user) => {
    await user.press("5");
    await user.write("Word", "(x)");
    for (const [method, steps, cells] of /** @type {const} */ ([
      ["LL(1)", 2, /^2$/],
      ["LALR(1)", 2, /^(r2\|\d|\d\|r2)$/],
      ["coded shift/reduce", 2, /^(r2\|S\S+|S\S+\|r2)$/],
      ["kind(1)", 0, /^\($/],
    ])) {
      await user.click(method);
      await user.press("Home", ...Array(steps).fill("ArrowRight"));
      assert.match(await user.text("[aria-label=Table] td.current"), cells, method);
    }
  }));

test("the two trees of the dangling else are drawn side by side", () =>
  withGrammar("S -> if c S | if c S else S | x", async (user) => {
    await user.click("Ambiguity");
    assert.equal(await user.read("Word"), "if c if c x else x");
    assert.equal(await user.text(".outcome"), "Accepted, with 2 trees.");
    const [first, second] = await Promise.all(
      (await user.find("figure").all()).map((it) => it.boundingBox()),
    );
    assert.ok(first && second && first.y === second.y && first.x + first.width < second.x);
    await user.write("Word", "if c else");
    assert.match(await user.text(".outcome"), /found `else`; expected `if` or `x`/);
  }));

test("tables, drawings and the report are exported", () =>
  withGrammar("S -> '|' S | \"<b>\" | =1", async (user) => {
    const exported = async (/** @type {string} */ label) => {
      await user.press("e");
      const { bytes } = await user.download(`[aria-label="${label}"]`);
      await user.press("Escape");
      return bytes;
    };
    await user.click("LL(1)");
    await user.press("2");
    assert.equal(
      String(await exported("Table as CSV")),
      '\ufeff"","|","<b>"," =1","$"\r\n"S","1","2","3",""\r\n',
    );
    assert.match(String(await exported("Table as Markdown")), /^\| {2}\| \\\| \| \\<b> \|/);
    assert.match(String(await exported("The whole LL(1) report as LaTeX")), /^\\documentclass/);
    await user.press("3");
    assert.match(
      String(await exported("Rule trees as SVG")),
      /^<svg .*<text [^>]*fill="rgb.*&lt;b&gt;/,
    );
    assert.equal((await exported("Rule trees as PNG")).toString("latin1", 1, 4), "PNG");
  }));
