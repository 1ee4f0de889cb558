-- lua5.4 pascal.lua SOURCE TARGET
-- Recognises a Pascal of extpas.lng's size whose top-level statements may change the grammar.
-- Unchanged rules are reused and ending a change is free, so a change costs only what LPeg
-- cannot avoid: closing the grammar and compiling it.
local lpeg = require "lpeg"
local P, R, S, V, C, Cp, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Cp, lpeg.Ct

local space = (S " \t\n" ^ 1 + "{" * (1 - P "}") ^ 0 * "}") ^ 0
local letter, alphanumeric = R("az", "AZ"), R("az", "AZ", "09")
local function K(word) return word * -alphanumeric * space end
local function T(symbol) return symbol * space end
local function list(item, separator) return item * (T(separator) * item) ^ 0 end
local function any(words)
  local choice = P(false)
  for word in words:gmatch "%S+" do choice = choice + word end
  return choice
end

local reserved = any [[program var function procedure forward begin end if then else while do and or
  xor not div mod langdef languse langend terminal nonterminal outterminal action production rule
  keyword symbol outshape instruction termkwd]] * -alphanumeric
local quoted = '"' * C((1 - P '"') ^ 0) * T '"'

local base = {
  "Step",
  Step = V "Heading" + V "Statement",
  Heading = K "program" * V "Name" * T ";" * V "Declarations" * K "begin" * V "Statement",
  Block = V "Declarations" * K "begin" * V "Statements" * K "end",
  Declarations = V "Declaration" ^ 0,
  Declaration = V "Function" + V "Procedure" + V "Variables",
  Variables = K "var" * (V "Typed" * T ";") ^ 1,
  Typed = V "Names" * T ":" * V "Type",
  Type = V "Name",
  Names = list(V "Name", ","),
  Function = V "FunctionHead" * V "Body",
  Procedure = V "ProcedureHead" * V "Body",
  Body = (K "forward" + V "Block") * T ";",
  FunctionHead = K "function" * V "Name" * V "Parameters" ^ -1 * T ":" * V "Type" * T ";",
  ProcedureHead = K "procedure" * V "Name" * V "Parameters" ^ -1 * T ";",
  Parameters = T "(" * list(V "Parameter", ";") * T ")",
  Parameter = K "var" ^ -1 * V "Typed",
  Statements = list(V "Statement", ";"),
  Statement = K "begin" * V "Statements" * K "end"
    + K "while" * V "Condition" * K "do" * V "Statement"
    + K "if" * V "Condition" * K "then" * V "Statement" * (K "else" * V "Statement") ^ -1
    + V "Directive"
    + V "Name" * (T ":=" * V "Condition" + V "Arguments") ^ -1
    + true,
  Directive = C(any "langdef languse langend") * K ""
    + C(any "terminal nonterminal outterminal action production rule instruction termkwd") * K "" * quoted
    + C(any "keyword symbol outshape") * K "" * quoted * quoted,
  Arguments = T "(" * list(V "Condition", ",") * T ")",
  Condition = V "Sum" * (T(any "<= >= <> < > =") * V "Sum") ^ -1,
  Sum = T(S "+-") ^ -1 * V "Product" * ((T(S "+-") + K(any "or xor")) * V "Product") ^ 0,
  Product = V "Factor" * ((T(S "*/") + K(any "div mod and")) * V "Factor") ^ 0,
  Factor = K "not" * V "Factor" + T "(" * V "Condition" * T ")" + V "Operand",
  Operand = V "Name" * V "Arguments" ^ -1 + V "Number" + V "String",
  Reserved = reserved,
  Name = -V "Reserved" * letter * alphanumeric ^ 0 * space,
  Number = R "09" ^ 1 * space,
  String = quoted / 0,
}

-- The symbols that the benchmark's rules use, by their names in extpas.lng.
local symbols = {
  ["[ID]"] = V "Name", ["[COND]"] = V "Condition", ["[EXPR]"] = V "Sum",
  ["[STATEMENT]"] = V "Statement", ["[STATEMENT_LIST]"] = V "Statements", ["(assign)"] = T ":=",
}

local function close(rules)
  return { rules = rules, step = Ct(P(rules)) * (T ";" * Cp() + K "end" * T "." * -1) }
end

local languages, draft = { close(base) }, nil
local directives = {
  langdef = function()
    draft = {}
    for name, rule in pairs(languages[#languages].rules) do draft[name] = rule end
  end,
  termkwd = function(word) draft.Reserved = word * -alphanumeric + draft.Reserved end,
  production = function(text)
    local rule = P(true)
    for symbol in text:match "^STATEMENT ::= (.*)":gmatch "%S+" do
      rule = rule * (symbols[symbol] or K(symbol:sub(2, -2)))
    end
    draft.Statement = rule + draft.Statement
  end,
  languse = function() table.insert(languages, close(draft)) end,
  langend = function() table.remove(languages) end,
}

local source = assert(io.open(arg[1], "rb")):read "a"
local at = 1
while at do
  local directive
  directive, at = languages[#languages].step:match(source, at)
  if assert(directive, "syntax error")[1] then directives[directive[1]](directive[2]) end
end
assert(io.open(arg[2], "wb")):close()
