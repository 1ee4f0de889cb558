/**
 * What the page opens on: small enough to read whole, and its source changes the language.
 * @type {import("../types.js").Example}
 */
export const FIRST_EXAMPLE = {
  name: "macros",
  summary: "A source that adds a statement for one block.",
  text: `[Tokens]
name   = /[a-z]+/
quoted = /'[^']*'/ string

[Rules]
Program   = Statement*
Statement = "say" n:name ";" \`print(\${n});\\n\`
          | "{" { scopebegin } Statement* "}" { scopeend }
          | "syntax" r:quoted ";"
            { locdef; defrule \`Statement = \${r}\`; locuse }
`,
  sample: `say hello;
{
  syntax '"twice" s:Statement \`\${s}\${s}\`';
  twice say hi;
}
say bye;
`,
};
