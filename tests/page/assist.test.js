// Colours and completion in the editors, and stepping through operators, statements and macros.

import assert from "node:assert/strict";
import { test } from "node:test";

import { useBrowser } from "./support.js";

const withPage = useBrowser();

const SAY = `[Tokens]
number = /[0-9]+/ int
name   = /[a-z]+/
kind   = /[A-Z][a-z]*/
string = /"[^"]*"/ string

[Rules]
Program   = Statement*
Statement = "say" e:Exp ++ "," ";" { for x in e { emit x } } \`\\n\`
          | "{" { scopebegin } Statement* "}" { scopeend }
          | "macro" { macro Statement } Part+ "=>" body:Statement { endmacro body }
          | "import" path:string ";" { import path }
Part      = w:string { literal w } | x:name ":" k:kind { hole x, k }
Exp       = n:number { return n }
          | %left 6 a:Exp "+" b:Exp { return a + b }
          | %left 7 a:Exp "*" b:Exp { return a * b }
`;
const SOURCE = '{ macro "twice" s:Statement => { $s $s }\n  twice say 1 + 2 * 3, 4;\n}\n';
const SETUP = { args: ["say.lng", "in"], files: { "say.lng": SAY, in: SOURCE, lib: "say 99;" } };

test("the language and the source are coloured by what their words are", () =>
  withPage(SETUP, async (user) => {
    assert.equal(await user.text("[aria-label=Source] .as-macro"), "$s|$s|twice");
    assert.equal(await user.text("[aria-label=Language] .as-namespace"), "Tokens|Rules");
    await user.replace(
      "Language",
      "Program   = Statement*",
      "; 😀\nProgram = (Statement | name)* `open",
    );
    assert.match(
      await user.text("[aria-label=Language] .as-type"),
      /^Program\|Statement\|Statement\|Exp/,
    );
    assert.match(await user.text("[aria-label=Language] .as-enumMember"), /string\|name\|/);
    // With no language to read it by, the source keeps the colours that it had.
    await user.replace("Source", "{ macro", "\n{ macro");
    assert.equal(await user.text("[aria-label=Source] .as-macro"), "$s|$s|twice");
  }));

test("a macro is offered inside its block and not after it", () =>
  withPage(SETUP, async (user) => {
    await user.editor("Source").click();
    await user.press("Control+End", "Control+Space");
    assert.equal(await user.text(".choices span"), "import|macro|say|{");
    await user.press("Escape", "ArrowUp", "t");
    assert.equal(await user.text(".choices li"), 'twice"twice" s:Statement');
    await user.press("Tab");
    assert.equal(await user.read("Source"), SOURCE.replace("\n}", "\ntwice}"));
    await user.press("Control+z");
    assert.equal(await user.read("Source"), SOURCE.replace("\n}", "\nt}"));
  }));

test("Enter takes a completion only once one is chosen", () =>
  withPage(SETUP, async (user) => {
    await user.editor("Language").click();
    await user.press("Control+End", "Space", "P");
    assert.equal(await user.text(".choices span"), "Program|Part");
    await user.press("Enter", "P", "ArrowDown", "ArrowDown", "Enter", "Space", "n", "u");
    await user.find(".choices li").click();
    assert.equal(await user.read("Language"), `${SAY} P\nPart number`);
    assert.equal(await user.text(".choices"), "");
  }));

test("an included file is coloured and completed as a part of its language", () =>
  withPage(
    {
      args: ["main.lng"],
      files: {
        "main.lng": "[Language]\nInclude = part.lng\n[Tokens]\nword = /a/",
        "part.lng": "[Rules]\nS = word ",
      },
    },
    async (user) => {
      await user.click("part.lng");
      assert.equal(await user.text(".as-enumMember"), "word");
      await user.editor("part.lng").click();
      await user.press("Control+End", "Control+Space");
      assert.equal(await user.text(".choices span"), "S|word");
    },
  ));

test("every step through operators, statements and a macro can be shown", () =>
  withPage(SETUP, async (user) => {
    assert.equal(await user.read("Target"), "74\n74\n");
    await user.press("Home");
    const steps = [await user.text(".why")];
    while (!steps.at(-1)?.includes("the translation is done")) {
      await user.press("ArrowRight");
      steps.push(await user.text(".why"));
    }
    const told = steps.join("\n");
    assert.match(told, /macro Statement = "twice" s:Statement/);
    assert.match(told, /go on with Exp\nread "\*"/);
    assert.match(told, /run \{ for x in e/);
  }));

test("the page imports no file", () =>
  withPage(SETUP, async (user) => {
    await user.write("Source", 'import "lib";');
    assert.match(await user.text(".problems"), /no imports are allowed/);
    assert.equal(await user.read("Target"), "");
  }));
