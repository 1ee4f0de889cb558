// Takes the picture in the README: `npm run screenshot`.

import { fileURLToPath } from "node:url";

import { launch, withPage } from "./support.js";

const path = fileURLToPath(new URL("../../docs/images/rule-tree.png", import.meta.url));
const browser = await launch();
await withPage(browser, { context: { viewport: { width: 1320, height: 700 } } }, async (user) => {
  await user.press("Home", "c");
  await user.page.screenshot({ path });
});
await browser.close();
