/**
 * Grammars that each show one thing, with a method and a word that show it best.
 * @type {{ title: string, name: string, text: string, method: string, word: string }[]}
 */
export const EXAMPLES = [
  {
    title: "Sums and products: kind and SLR(1), not LL(1)",
    name: "sums.txt",
    text: "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n",
    method: "slr1",
    word: "id + id * id",
  },
  {
    title: "The same without left recursion: LL(1)",
    name: "sums-ll.txt",
    text: "E  -> T E'\nE' -> + T E' | ε\nT  -> F T'\nT' -> * F T' | ε\nF  -> ( E ) | id\n",
    method: "ll1",
    word: "id + id * id",
  },
  {
    title: "One letter a symbol",
    name: "brackets.txt",
    text: "S->aSbS|ε\n",
    method: "ll1",
    word: "aabbab",
  },
  {
    title: "The dangling else: ambiguous",
    name: "else.txt",
    text: "S -> if c S\n   | if c S else S\n   | x\n",
    method: "lalr1",
    word: "if c if c x else x",
  },
  {
    title: "Assignments: LALR(1), not SLR(1)",
    name: "assignments.txt",
    text: "S -> L = R | R\nL -> * R | id\nR -> L\n",
    method: "slr1",
    word: "* id = id",
  },
  {
    title: "LR(1), not LALR(1)",
    name: "lr1.txt",
    text: "S -> a A a | b A b | a B b | b B a\nA -> a\nB -> a\n",
    method: "lr1",
    word: "b a b",
  },
  {
    title: "Lists: coded shift/reduce",
    name: "lists.txt",
    text: "S -> ( L ) | x\nL -> S | L , S\n",
    method: "shift-reduce",
    word: "(x,(x))",
  },
  {
    title: "As a book prints it: numbered, with names in brackets",
    name: "printed.txt",
    text: "1) <S> → [<A>]\n2) <A> → a<A>\n3) <A> → <S>\n4) <A> → ε\n",
    method: "ll1",
    word: "[a[a]]",
  },
  {
    title: "Useless rules",
    name: "useless.txt",
    text: "S -> A b | Loop Lost\nA -> a A | ε\nLoop -> c Loop\nLost -> d\n",
    method: "ll1",
    word: "a a b",
  },
  {
    title: "Yacc, with precedence",
    name: "sums.y",
    text: "%token ID\n%left '+'\n%left '*'\n%%\nsum: sum '+' sum\n   | sum '*' sum\n   | ID\n   ;\n",
    method: "lalr1",
    word: "ID + ID * ID",
  },
];
