-- lua5.4 json.lua IN OUT
-- One substitution capture does the translation: no Lua function is called per token.
local lpeg = require "lpeg"
local P, R, S, V, Cp, Cs = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.Cp, lpeg.Cs

local ws = S" \t\r\n"^0
local digits = R"09"^1
local number = P"-"^-1 * ("0" + R"19" * R"09"^0) * ("." * digits)^-1 * (S"eE" * S"+-"^-1 * digits)^-1
local plain = (1 - S'"\\&<>' - R"\0\31")^0
local chars = plain * ((P"&" / "&amp;" + P"<" / "&lt;" + P">" / "&gt;") * plain)^0
-- Blanks and punctuation are swallowed by the neighbouring replacement.
local value = P{ "value",
  value = P'"' / "<string>" * chars * ('"' * ws / "</string>")
        + number / "<number>%0</number>" * (S" \t\r\n"^1 / "")^-1
        + "{" * ws * "}" * ws / "<object></object>"
        + "{" * ws * '"' / '<object><member name="' * V"member"
          * ("," * ws * '"' / '</member><member name="' * V"member")^0
          * ("}" * ws / "</member></object>")
        + "[" * ws / "<array>" * (V"value" * ("," * ws / "" * V"value")^0)^-1
          * ("]" * ws / "</array>")
        + "true" * ws / "<true/>" + "false" * ws / "<false/>" + "null" * ws / "<null/>",
  member = chars * ('"' * ws * ":" * ws / '">') * V"value",
}
lpeg.setmaxstack(10000)

local input = assert(io.open(arg[1], "rb"))
local size = assert(input:seek("end"))
input:seek("set")
local text = input:read(size) or ""
local out = assert(io.open(arg[2], "wb"))
out:setvbuf("full", 1 << 16)

local function need(result, pos)
  if not result then error("syntax error", 0) end
  return result, pos
end

-- A top-level array is matched one element at a time, which keeps LPeg's
-- capture list small; a single match over the file is slower and far larger.
local pos = (ws * "[" * ws * -P"]"):match(text)
if pos then
  local element = Cs(value) * ("," * ws * Cp() + "]" * ws * -1)
  out:write("<array>")
  while pos do
    local xml
    xml, pos = need(element:match(text, pos))
    out:write(xml)
  end
  out:write("</array>")
else
  out:write((need((ws * Cs(value) * -1):match(text))))
end
assert(out:close())
