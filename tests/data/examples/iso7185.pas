(* Every construct of ISO 7185, level 1. Free Pascal's ISO mode has no conformant arrays, and
   does not let one kind of comment end the other. *)
PROGRAM Everything(Input, Output);

LABEL 1, 0099;

CONST
  size = 10;  least = -size;  most = +maxint;
  pi = 3.14159;  tiny = -1E-9;  huge = 6.02e+23;
  quote = '''';  title = 'it''s {not} a (*comment*) <b> & "c"';

TYPE
  colour = (red, green, blue);
  warm = red..green;
  span = -size..+size;
  letter = 'a'..'z';
  alfa = PACKED ARRAY [1..size] OF Char;
  grid = Array (.1..3, colour, Boolean.) Of Set Of letter;
  link = ^node;
  other = @node;
  nothing = record end;
  node = packed record
    symbol, rule: alfa;
    next: link;
    case kind: colour of
      red: ();
      green, blue: (action: integer;
        case Boolean of
          true: (terminal: real;);
          false: (case letter of 'a': (keyword: char));
      );
  end;
  pair = record first, second: span; end;
  store = file of record a: array [(up, down)] of packed set of 0..7 end;

VAR
  production, instruction, syntax, forbid, outshape, langdef, ending, divisor, i: integer;
  nonterminal: array [1..2] of link;
  languse: ^integer;
  termkwd: grid;
  x: real;  c: char;  f: text;  hues: set of colour;

function even(n: integer): Boolean; forward;

function uneven(n: integer): Boolean;
begin if n = 0 then uneven := false else uneven := even(n - 1) end;

function even;
begin even := (n = 0) or not (n = 0) and uneven(n - 1) end;

procedure langend; begin end;

procedure apply(procedure visit(var n: integer; function g: real); function pick(a, b: char): char;
                procedure done);
  label 5;
  const once = 1;
  type own = once..once;
  var o: own;
  procedure inner; begin goto 5 end;
begin inner; 5: done end;

procedure sums(var a: array [l..h: integer; m..n: colour] of array [p..q: char] of real;
               s: packed array [one..last: integer] of char);
begin end;

BEGIN {***} (***) (*) still a comment *) { ends like this *) (* or this }
  1: ;
  langdef := 1; new(languse); languse^ := 2; langend;
  production := -langdef + 7 DIV 2 mod 3 * (+4);
  x := 1.5e3 / 2 - 1E2;
  termkwd(.1, red.)[true] := ['a'..'f', 'x'] + (..) - (.'b'..'c'.) * [];
  new(nonterminal[1], green, true);
  nonterminal[1]^.next := nil;
  with nonterminal[1]^, next@ do symbol[1] := rule[size];
  if x < 1 then if x <= 2 then else else if x >= 3 then goto 99;
  if (red in hues) and (hues <> [red..blue]) or (x > 0) then begin ; ; end;
  case i of
    least, -1, +1: ;
    2: 0099: case c of 'a', quote: i := 0; end;
    3: begin end
  end;
  for i := size downto 1 do for c := 'a' to 'z' do;
  while not not eof(f) do begin c := f^; get(f) end;
  repeat until true;
  repeat i := succ(i); ending := i; until i > size;
  writeln(output, title, i:5, x:10:divisor + 2); writeln
END.
