import assert from "node:assert/strict";
import { test } from "node:test";

import { useBrowser } from "./support.js";

const withPage = useBrowser();

const SUMS = `[Tokens]
number = /[0-9]+/ int
[Rules]
Lines = (Sum ";" { pop r0; put r0; writeln })*
Sum = Sum "+" n:number { add s0, $n } | n:number { push $n }
`;

test("the target follows the source, and an error is marked until it is mended", () =>
  withPage({}, async (user) => {
    assert.match(await user.editor("Target").inputValue(), /^print\(hello\);\n/);
    await user.write("Source", "say one;\nsay 2;");
    assert.equal(await user.text("[aria-label=Source] .copy .has-error"), "say 2;");
    assert.match(await user.text("[aria-label=Source] .problems"), /source\.txt:2:5/);
    await user.replace("Source", "2", "two");
    assert.equal(await user.text(".problems, .has-error"), "");
    assert.equal(await user.editor("Target").inputValue(), "print(one);\nprint(two);\n");
  }));

test("an error in the language is marked there", () =>
  withPage({}, async (user) => {
    await user.replace("Language", "n:name", "n:nane");
    assert.equal(await user.text("[aria-label=Language] .copy .error"), "nane");
    assert.match(await user.text(".problems"), /did you mean `name`/);
    assert.equal(await user.text("[aria-label=Target] .note"), "out of date");
    await user.replace("Language", "nane", "name");
    assert.equal(await user.text(".problems, [aria-label=Target] .note:not(:empty)"), "");
  }));

test("a rule tree grows a branch, and loses it at the end of the block", () =>
  withPage({}, async (user) => {
    await user.click("See the source change the language");
    const branch = ['"twice"', "Statement", "`${s}${s}`", "end"];
    assert.deepEqual(await user.texts(".pill.added text"), branch);
    assert.match(await user.text("article.current ins"), /Statement = "twice"/);
    await user.press("ArrowLeft");
    assert.equal(await user.text(".pill.added, article ins"), "");
    await user.press("c", "c");
    assert.deepEqual(await user.texts(".pill.removed text"), branch);
    assert.match(await user.text("article.ended"), /twice/);
  }));

test("stepping shows the token, the position, the stacks and the output so far", () =>
  withPage(
    { args: ["sums.lng", "in"], files: { "sums.lng": SUMS, in: "1+20;\n300;" } },
    async (user) => {
      const state = () =>
        Promise.all(
          [".why", "[aria-label=Source] .token", "[aria-label=Values] .stack li"].map((selector) =>
            user.text(selector),
          ),
        );
      await user.press("Home", ...Array(2).fill("ArrowRight"));
      assert.deepEqual(await state(), ["read number `1`", "1", ""]);
      assert.equal(
        await user.text("[aria-label=Parser] p > code >> nth=1"),
        "Sum = number • { push $n }",
      );
      assert.match(await user.text("[aria-label=Parser] .stack li"), /^Lines = /);
      assert.equal(await user.find(".position").count(), 1);
      assert.equal(await user.text("[aria-label=Target] .future:not(.point)"), "21|300");

      await user.click("Step ›");
      assert.equal((await state())[2], "1");
      await user.click("‹ Back");
      assert.deepEqual(await state(), ["read number `1`", "1", ""]);

      await user.editor("Source").click();
      await user.press("Control+End", "Home", "Control+Enter");
      assert.deepEqual(await state(), ["read number `300`", "300", ""]);
      assert.equal(await user.text(".registers dd >> nth=0"), "21");
      assert.equal(await user.text("[aria-label=Target] .future:not(.point)"), "300");
    },
  ));

test("a source of 100 KB is paged through", () =>
  withPage(
    {
      args: ["sums.lng", "in", "--max-seconds", "100"],
      files: { "sums.lng": SUMS, in: "1000 + 2000 + 30000;\n".repeat(5000) },
    },
    async (user) => {
      assert.equal(await user.editor("Target").inputValue(), "33000\n".repeat(5000));
      const total = Number((await user.text(".counter")).split(" of ")[1].replace(",", ""));
      assert.ok(total > 50000);
      await user.find(".stepper input").fill("20000");
      await user.wait();
      await user.press("ArrowLeft");
      assert.match(await user.text(".counter"), /^20,000 of /);
      assert.equal(await user.find(".position").count(), 1);
    },
  ));

test("a target of very many lines is shown bare", () =>
  withPage({}, async (user) => {
    await user.write("Language", `[Rules]\nS = ("x" \`${"y\\n".repeat(100)}\`)*`);
    await user.write("Source", "x ".repeat(300));
    assert.equal(await user.editor("Target").inputValue(), "y\n".repeat(30000));
    assert.equal(await user.page.locator("[aria-label=Target] .copy > div").count(), 0);
  }));

test("a bundled example loads, and opens in the Grammar view", () =>
  withPage({}, async (user) => {
    await user.choose("Example languages", "json2xml");
    assert.match(await user.editor("Target").inputValue(), /<object>/);
    await user.click("Analyze");
    assert.equal(await user.text(".verdict[aria-pressed=true] > *"), "kind(1)|✓ fits");
  }));

test("a limit is told, and the page goes on", () =>
  withPage(
    { args: ["--max-seconds", "2", "--max-instructions", "1000000000000"] },
    async (user) => {
      await user.write("Language", "[Rules]\nS = { again: jmp again }");
      assert.match(await user.text(".problems"), /limit of 2 s.*--max-seconds/);
      await user.write("Source", "1+1;");
      await user.write("Language", SUMS);
      assert.equal(await user.editor("Target").inputValue(), "2\n");
    },
  ));

test("a text over the size limit is told as such", () =>
  withPage(
    { args: ["json2xml", "in"], files: { in: `"${"\\".repeat(2500)}"\n`.repeat(1000) } },
    async (user) => {
      assert.match(await user.text(".problems"), /limit of 4 MiB/);
    },
  ));

test("markup stays text, in the drawing too", () =>
  withPage({}, async (user) => {
    await user.write("Language", '[Rules]\nS = "<b>x</b>" `<i>y</i>`');
    await user.write("Source", "<b>x</b>");
    assert.deepEqual(await user.texts(".pill text"), ["S", '"<b>x</b>"', "`<i>y</i>`", "end"]);
    assert.equal(await user.page.locator("main :is(b:not(.dot), i)").count(), 0);
  }));

test("the theme, the help, and the gaps between panes", () =>
  withPage({ context: { colorScheme: "dark" } }, async (user) => {
    const colour = () => user.find("body").evaluate((body) => getComputedStyle(body).color);
    const onDark = await colour();
    await user.press("d");
    assert.notEqual(await colour(), onDark);
    await user.press("?");
    assert.match(await user.text("dialog"), /step forward/);
    await user.press("Escape");
    await user.find(".texts > .gap").first().hover();
    await user.page.mouse.down();
    await user.page.mouse.move(300, 200);
    await user.page.mouse.up();
    const box = await user.find("section[aria-label=Language]").boundingBox();
    assert.ok(box && Math.abs(box.x + box.width - 300) < 5);
  }));

test("a value has room at 1280 by 720", () =>
  withPage({}, async (user) => {
    await user.write("Language", '[Rules]\nS = { copy r0, "twenty characters." }');
    await user.write("Source", "");
    const box = await user.find(".registers dd").first().boundingBox();
    assert.match(await user.text(".registers dd >> nth=0"), /twenty/);
    assert.ok(box && box.height < 25);
  }));

test("the target is previewed where nothing runs or loads, copied, and saved", () =>
  withPage({ context: { permissions: ["clipboard-read", "clipboard-write"] } }, async (user) => {
    const markup = `<p style="color: red">text</p>
      <script>document.body.remove()</script><meta http-equiv="refresh" content="0; url=icon.svg">
      <link rel="stylesheet" href="styles/page.css"><img src="icon.svg"><iframe src="/"></iframe>
      <a href="icon.svg">link</a><svg><image href="icon.svg"/><circle r="9"/></svg>`;
    await user.write("Language", "[Tokens]\nall = /(?s).+/\n[Rules]\nS = a:all `${a}`");
    await user.write("Source", markup);
    await user.click("Preview");
    assert.equal(await user.find("iframe").getAttribute("sandbox"), "");
    const frame = user.page.frameLocator("iframe");
    await frame.locator("a").click();
    await frame.locator("p").click();
    assert.equal(
      await frame.locator("p").evaluate((p) => getComputedStyle(p).color),
      "rgb(255, 0, 0)",
    );
    assert.equal(await frame.locator("circle").count(), 1);

    await user.click("Copy");
    assert.equal(await user.page.evaluate(() => navigator.clipboard.readText()), markup);
    const { name, bytes } = await user.download("[aria-label=Target] button:text('Save')");
    assert.deepEqual([name, String(bytes)], ["target.html", markup]);
  }));
