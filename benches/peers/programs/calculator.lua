-- lua5.4 calculator.lua IN OUT
local lpeg = require "lpeg"
local P, R, S, V, Cf, Cp, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.Cf, lpeg.Cp, lpeg.Ct

local ws = S" \t\r\n"^0
local function add(a, b) return a + b end
local function mul(a, b) return a * b end
local expr = P{ "sum",
  sum = Cf(V"product" * ("+" * ws * V"product")^0, add),
  product = Cf(V"factor" * ("*" * ws * V"factor")^0, mul),
  factor = (R"09"^1 / tonumber + "(" * ws * V"sum" * ")") * ws,
}
-- Lines are matched in batches, which keeps LPeg's capture list small and hot.
local lines = P{ "batch", batch = V"line" * V"line"^-63, line = expr * ";" * ws }
local batch = Ct(lines) * Cp()
lpeg.setmaxstack(10000)

local input = assert(io.open(arg[1], "rb"))
local size = assert(input:seek("end"))
input:seek("set")
local text = input:read(size) or ""
local out = assert(io.open(arg[2], "wb"))
out:setvbuf("full", 1 << 16)
local pos = ws:match(text)
while pos <= #text do
  local values
  values, pos = batch:match(text, pos)
  if not values then error("syntax error", 0) end
  out:write(table.concat(values, "\n"), "\n")
end
assert(out:close())
