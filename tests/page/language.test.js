// What the Translate view shows of the language: its files, the current rule, the parse tree.

import assert from "node:assert/strict";
import { test } from "node:test";

import { useBrowser } from "./support.js";

const withPage = useBrowser();

const INCLUDING = {
  args: ["main.lng", "in"],
  files: {
    "main.lng": "[Language]\nInclude = part.lng\n",
    "part.lng": '; 😀\n[Rules]\nS = "a" `one` | "b" "c" `two`\n',
    in: "b c",
  },
};

test("the bundled files of wiki2xml open in tabs", () =>
  withPage({ args: ["wiki2xml", "--max-seconds", "100"] }, async (user) => {
    await user.click("wiki.lng");
    assert.match(await user.read("wiki.lng"), /Include = /);
    assert.ok((await user.texts(".files button")).length > 2);
  }));

test("an included file is edited in its tab, and its errors are marked there", () =>
  withPage(INCLUDING, async (user) => {
    await user.click("part.lng");
    await user.replace("part.lng", '"c"', "Nothing");
    await user.click("main.lng");
    await user.find(".problems button").click();
    assert.equal(await user.text(".copy .error"), "Nothing");
    await user.press("Control+z");
    await user.replace("part.lng", "two", "mine");
    await user.reload();
    assert.equal(await user.read("Target"), "mine");
    await user.click("Analyze");
    assert.deepEqual(await user.texts("td.rule"), ["S → a", "S → b c"]);
  }));

test("a link brings the included files to a machine that lacks them", async () => {
  let link = "";
  await withPage(INCLUDING, async (user) => {
    link = await user.link();
  });
  await withPage({}, async (user) => {
    await user.follow(link);
    assert.equal(await user.read("Target"), "two");
  });
});

test("stepping marks the rule, in whichever file it is", () =>
  withPage(INCLUDING, async (user) => {
    const marked = async (/** @type {string} */ style) =>
      (await user.texts(`[aria-label=Language] .copy .${style}`)).join("");
    await user.press("Home");
    assert.equal(await user.text(".files [aria-selected=true]"), "part.lng");
    assert.equal(await marked("rule"), '"a" `one`"b" "c" `two`');
    await user.press("ArrowRight");
    assert.deepEqual([await marked("rule"), await marked("token")], ['"b" "c" `two`', '"b"']);
  }));

test("the parse tree follows the source and the step", () =>
  withPage({}, async (user) => {
    await user.click("Parse tree");
    await user.write("Source", "say a;");
    assert.equal(await user.text(".pill text"), "Program|Statement|say|a|;");
    await user.editor("Source").click();
    await user.press("Home", "Control+Enter");
    assert.equal(await user.text(".pill.future text"), "a|;");
    await user.write("Source", "say");
    assert.match(await user.text(".source-tree"), /stops early/);
  }));
