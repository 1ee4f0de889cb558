-- lua5.4 json.lua SOURCE TARGET
local lpeg = require "lpeg"
local P, R, S, V, Cc, Cs = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.Cc, lpeg.Cs

local entities = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }
local escapes = {
  ['\\"'] = "&quot;", ["\\\\"] = "\\", ["\\/"] = "/", ["\\n"] = "\n", ["\\r"] = "\r", ["\\t"] = "\t",
  ["\\b"] = "\u{FFFD}", ["\\f"] = "\u{FFFD}",
}

local function unit(escape)
  local code = tonumber(escape:sub(3), 16)
  local control = code < 32 and code ~= 9 and code ~= 10 and code ~= 13
  if control or code >> 11 == 0x1B or code >= 0xFFFE then return "\u{FFFD}" end
  local character = utf8.char(code)
  return entities[character] or character
end

local function pair(escape)
  local high, low = tonumber(escape:sub(3, 6), 16), tonumber(escape:sub(9), 16)
  return utf8.char(0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF))
end

local space, digits, hex = S " \t\n" ^ 0, R "09" ^ 1, R("09", "af", "AF")
local surrogates = "\\u" * S "dD" * S "89abAB" * hex * hex * "\\u" * S "dD" * R("cf", "CF") * hex * hex
local text = ((1 - S '"\\&<>' - R "\0\31") ^ 1 + S "&<>" / entities + "\\" * S '"\\/bfnrt' / escapes
  + surrogates / pair + "\\u" * hex * hex * hex * hex / unit) ^ 0
local number = P "-" ^ -1 * ("0" + digits) * ("." * digits) ^ -1 * (S "eE" * S "+-" ^ -1 * digits) ^ -1

local function token(spelling, output) return spelling * space / output end
local function list(item) return (item * (token(",", "") * item) ^ 0) ^ -1 end

-- One substitution capture builds the whole output without calling back into Lua.
local value = P {
  "Value",
  Value = P '"' / "<string>" * text * token('"', "</string>")
    + token("{", "<object>") * list(V "Member") * token("}", "</object>")
    + token("[", "<array>") * list(V "Value") * token("]", "</array>")
    + token("true", "<true/>") + token("false", "<false/>") + token("null", "<null/>")
    + Cc "<number>" * number * (space / "</number>"),
  Member = P '"' / '<member name="' * text * token('"' * space * ":", '">') * V "Value" * Cc "</member>",
}

local source = assert(io.open(arg[1], "rb")):read "a"
local target = assert(io.open(arg[2], "wb"))
target:write((assert(Cs(space / "" * value * -1):match(source), "syntax error")))
assert(target:close())
