// Nothing is lost: the history, a reload, and a link.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { useBrowser } from "./support.js";

const withPage = useBrowser();

const LIST = "L -> L x | x";
const ON_LIST = { args: ["g.txt"], files: { "g.txt": LIST } };

test("typing, transforming and loading an example have one history", () =>
  withPage(ON_LIST, async (user) => {
    const texts = [LIST];
    const note = async () => texts.push(await user.read("Grammar"));
    await user.editor("Grammar").click();
    await user.page.keyboard.insertText(" | y");
    await note();
    await user.click("Remove left recursion");
    await note();
    await user.editor("Grammar").click();
    await user.page.keyboard.insertText("L -> z");
    await note();
    await user.choose("Example grammars", "sums.y");
    await note();
    assert.equal(new Set(texts).size, 5);

    await user.editor("Grammar").click();
    for (const text of [...texts.toReversed().slice(1), LIST]) {
      await user.press("Control+z");
      assert.equal(await user.read("Grammar"), text);
    }
    assert.equal(await user.text(".file-name"), "g.txt");
    await user.press("Escape");
    for (const text of texts.slice(1)) {
      await user.press("Control+Shift+z");
      assert.equal(await user.read("Grammar"), text);
    }
    assert.equal(await user.text(".file-name"), "sums.y");
  }));

test("one Undo takes back an example with its source", () =>
  withPage({}, async (user) => {
    await user.write("Source", "say mine;");
    await user.choose("Example languages", "json2xml");
    await user.press("Control+z");
    assert.equal(await user.read("Target"), "print(mine);\n");
  }));

test("a reload keeps the edits, unless the file has changed, and Undo has the other text", () =>
  withPage(ON_LIST, async (user) => {
    await user.reload();
    assert.equal(await user.text("#notice"), "");
    await user.write("Grammar", "L -> mine");
    await user.click("Own table");
    await user.replace("Table", "r1", "r7");
    await user.reload();
    assert.equal(await user.read("Grammar"), "L -> mine");
    assert.match(await user.text(".own-table .problems"), /no rule 7/);
    assert.match(await user.text("#notice"), /your last text/);

    writeFileSync(join(user.folder, "g.txt"), "L -> theirs");
    await user.reload();
    assert.equal(await user.read("Grammar"), "L -> theirs");
    assert.match(await user.text("#notice"), /changed on the disk/);
    await user.press("Control+z");
    assert.equal(await user.read("Grammar"), "L -> mine");
  }));

test("a link holds the texts, the settings and the step", async () => {
  let [link, shown] = ["", ""];
  const selector = ".counter, .why, [aria-pressed=true], [aria-selected=true], tr.current";
  await withPage(ON_LIST, async (user) => {
    await user.press("t");
    await user.write("Source", "say link;");
    await user.press("Escape", "Home", "ArrowRight", "g");
    await user.write("Grammar", "Ž->ab|ac");
    await user.choose("Notation", "compact");
    await user.choose("Lookahead", "2");
    await user.click("strong LL(2)");
    await user.click("Parse");
    await user.write("Word", "ac");
    await user.press("Escape", "Home", "ArrowRight");
    [shown, link] = [await user.text(selector), await user.link()];
  });
  await withPage({}, async (user) => {
    await user.follow(link);
    assert.equal(await user.text(selector), shown);
    await user.press("t");
    assert.equal(await user.read("Target"), "print(link);\n");
    assert.match(await user.text(".counter"), /^2 of/);
    await user.write("Source", "say later;");
    await user.reload();
    assert.equal(await user.read("Source"), "say later;");
    await user.follow(link.slice(0, -40));
    assert.match(await user.text("#notice"), /damaged/);
  });
});
