//! Turns any bytes into a source for `tests/data/fuzz/commands.lng`, most of them well-formed.

use std::slice::Iter;

const WORDS: &str = "a b c d t tt u + ++ k K [ ] . # $x $y \n";
const ITEMS: &str = r#"A B C D "a" "b" "c" "d" "+" t u id eof x:A x:B x:t x:"a" x:("b"|t)* B? B* x:C+
    ("a"|B) ("d"|x:C)? `!` `${x}` `${m(x)}` <o> Command {locend} {call"act"} {fetch@v} {push@count}
    A%1 A%3 B++"+" x:C**"d" ","? %greedy"c"? %greedy(B)* G[B] G["a"] G[G[x:t]] X {return"v"} {local@count=1}
    {@l=[x]} {append@l,@l} {remove@l[-1]} {if@count{emit@l[0]}} `${fresh()}` `${x|trim}`"#;
const HEADS: &str = "A =,A =,A = %left 1 A,A = %right 2,A = %nonassoc 2 a:A,B =,C =,D =,G[X] =";
const PARTS: &str = "«a» «k» «+» «[» x:A x:B y:A y:C x:V";
const GROUPINGS: &str = ",,left 1,right 2,nonassoc 2";
const EDGES: &str = "[A] [B] [C] [D] [Command] (t) (u) (k) (id) {act} {other} <o> <p>";
const TOKENS: &str = "u = /u+/,u = /[a-u]/,t = /t/,u = /#.*/ skip,u = /u/ before /\\s*a/,\
    u = /\\+/ peek,u = /\\[/ balanced /\\]/,k = /k/ if @count,d = /d.*?d/,u = /(k+)/ opens /\\1\\./";
const SETTINGS: &str = "Lookahead=1 Lookahead=2 Lookahead=3 Extended=Yes Extended=No AllAheads=Yes \
    Contextual=No CaseSensitive=No ErrorRecovery=Yes IdName=u IntName=k EofName=k StartingSymbol=B \
    UseIds=No CommentLine=# Echo=echo Escape=xml Reserved=a IgnoreOutTerms=Yes IgnoreValues=Yes \
    IgnoreActions=Yes SkipWhiteChars=No Extensible=No Passes=B";
const INSTRUCTIONS: &str = "#other,#act,return,locend,put 1,jmp -2,call \"act\",back:,jmp back";
const NAMED: &str = "defterm u,defterm k,undefterm t,undefterm u,undefterm k,defnont D,defnont B,\
    undefnont B,undefnont C,undefnont D,defact other,defact act,undefact act,undefact other,\
    defoutterm p,defoutterm o,undefoutterm o,undefoutterm p,undefoutshp o,defoutshp o Q,\
    defoutshp p P,deftermkwd k,defkwd t k,defkwd u K,undefkwd k,undefkwd a,defsymb u ++,\
    defsymb t +,undefsymb +,undefsymb ++,undeftoken t,undeftoken u,undefins 0,undefins 2,\
    deftemplate m(y)=`${y}${y}`,deftemplate m()=`-`,deftemplate m(x)={locend}";

pub fn script(data: &[u8]) -> String {
    let mut choices = Choices(data.iter());
    let mut script = String::new();
    while choices.0.len() > 0 {
        script += &match choices.below(10) {
            8 | 9 => choices.macro_of(true),
            0..4 => choices.change(),
            4 => format!("try {} .", choices.words()),
            5 => format!("try [ {} {} ] .", choices.change(), choices.words()),
            6 => format!("as «{}»", choices.words()),
            _ => choices.of("locend scopebegin scopeend locdef locuse", ' ').to_owned(),
        };
        script.push('\n');
    }
    script
}

struct Choices<'a>(Iter<'a, u8>);

impl Choices<'_> {
    fn below(&mut self, count: usize) -> usize {
        self.0.next().map_or(0, |&byte| usize::from(byte) % count)
    }

    fn of(&mut self, list: &'static str, separator: char) -> &'static str {
        let index = self.below(list.split(separator).count());
        list.split(separator).nth(index).unwrap()
    }

    fn several(&mut self, list: &'static str, most: usize) -> String {
        (0..self.below(most + 1)).map(|_| self.of(list, ' ')).collect::<Vec<_>>().join(" ")
    }

    fn words(&mut self) -> String {
        self.several(WORDS, 6)
    }

    fn change(&mut self) -> String {
        let kind = self.of("loc loc loc perm", ' ');
        let edits: Vec<_> = (0..=self.below(3)).map(|_| self.edit()).collect();
        format!("{kind}def {} {kind}use", edits.join(" "))
    }

    fn macro_of(&mut self, may_nest: bool) -> String {
        let (grouping, parts) = (self.of(GROUPINGS, ','), self.several(PARTS, 3));
        let body = match self.below(6) {
            0 if may_nest => format!("[ {} {} ]", self.macro_of(false), self.words()),
            1 => self.words(),
            _ => self.of("a,$x,$y,$x + $y,[ a ],[ $x ]", ',').to_owned(),
        };
        format!("macro {grouping} {parts} => {body} .")
    }

    fn edit(&mut self) -> String {
        let (verb, head) = (self.of("def def def undef", ' '), self.of("A A B C D", ' '));
        match self.below(12) {
            0..5 => format!("{verb}rule «{} {}»", self.of(HEADS, ','), self.several(ITEMS, 4)),
            5 => format!("{verb}prod «{head} ::= {}»", self.several(EDGES, 3)),
            6 => format!("deftoken «{}»", self.of(TOKENS, ',')),
            7 => format!("setlang «{}»", self.of(SETTINGS, ' ').replace('=', "» «")),
            8 => format!("defins «{}»", self.of(INSTRUCTIONS, ',')),
            _ => {
                let (command, operands) = self.of(NAMED, ',').split_once(' ').unwrap();
                format!("{command} «{}»", operands.replace(' ', "» «"))
            }
        }
    }
}
