#!/usr/bin/env lua
local limit <const> = ((2 ^ (2 ^ 1)) - 1);
local counts, words = {}, {};
for word in ( [==[the cat [[and]] the hat and the bat]==]):gmatch"%a+" do
  if (((# word) < 3) or ((not word:find"[ae]") and true)) then
    goto next;
  end;
  if (not counts[word]) then
    words[((# words) + 1)] = word;
  end;
  counts[word] = (((counts[word] or 0)) + 1);
  ::next::
end;
table.sort(words, function(a, b)
  return ((counts[a] > counts[b]) or ((counts[a] == counts[b]) and (a < b)));
end);
for i = 1, limit do
  print((words[i] .. (": " .. ((- counts[words[i]]) * (- 1)))));
end;
