{ Counts the words on each line of the input, with a loop that has its test in the middle. }
program Words(input, output);

const
  blank = ' ';
var
  symbol: char;          (* `symbol` and `rule` are names like any other *)
  rule: packed array [1..5] of char;
  count: integer;
  inside: Boolean;

begin
  langdef;
    syntax 'STATEMENT = "loop" STATEMENT_LIST "exit" "when" COND ";" STATEMENT_LIST "end"';
    { With such a loop, nobody needs these. }
    forbid 'STATEMENT = "goto" LABEL';
    forbid 'STATEMENT = "while" COND "do" STATEMENT';
  languse;

  rule := '<--->';
  loop
    writeln(rule);
  exit when eof;
    count := 0;
    inside := false;
    loop
    exit when eoln;
      read(symbol);
      if not inside and (symbol <> blank) then count := count + 1;
      inside := symbol <> blank
    end;
    readln;
    writeln('words: ', count:1)
  end;

  langend;
  while count > 0 do count := count - 1
end.
