// Takes the picture in the README: `npm run screenshot`.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

import { launch, withPage } from "./support.js";

const path = fileURLToPath(new URL("../../docs/images/rule-tree.png", import.meta.url));
const browser = await launch();
await withPage(browser, { context: { viewport: { width: 1680, height: 820 } } }, async (user) => {
  await user.press("Home", "c");
  await user.page.screenshot({ path });
});
await browser.close();
execFileSync("pngquant", ["--force", "--strip", "--nofs", "--output", path, "64", path]);
