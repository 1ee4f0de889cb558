-- lua5.4 calculator.lua SOURCE TARGET
local lpeg = require "lpeg"
local P, R, S, V, Cf, Cp = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.Cf, lpeg.Cp

local space = S " \t\n" ^ 0
local sum = P {
  "Sum",
  Sum = Cf(V "Term" * ("+" * space * V "Term") ^ 0, function(a, b) return a + b end),
  Term = Cf(V "Atom" * ("*" * space * V "Atom") ^ 0, function(a, b) return a * b end),
  Atom = (R "09" ^ 1 / tonumber + "(" * space * V "Sum" * ")") * space,
}
-- A line at a time keeps the list of captures short.
local line = sum * ";" * space * Cp()

local source = assert(io.open(arg[1], "rb")):read "a"
local target = assert(io.open(arg[2], "wb"))
target:setvbuf("full", 1 << 16)
local at = space:match(source)
while at <= #source do
  local value
  value, at = line:match(source, at)
  target:write(assert(value, "syntax error"), "\n")
end
assert(target:close())
