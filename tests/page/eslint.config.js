// `npm run check` runs ESLint from the top of the repository, so paths start there.

import js from "@eslint/js";
import globals from "globals";

/** Users' text must stay text, so nothing may parse a string as markup. */
const MARKUP = ["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTMLUnsafe"];

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": ["error", ...MARKUP.map((property) => ({ property }))],
    },
  },
  { files: ["tests/page/*.js"], languageOptions: { globals: globals.node } },
];
