/* Actions read yytext directly: each rule that does so is reduced by default,
   before any lookahead token is fetched. */
%code {
#include "out.h"
#include "json.lexer.c"
#define yyerror die
}
%token PLAIN STRING NUMBER TRUE FALSE NIL
%%
value  : PLAIN   { OUT("<string>"); out_bytes(yytext + 1, yyleng - 2); OUT("</string>"); }
       | STRING  { OUT("<string>"); out_escaped(yytext + 1, yyleng - 2); OUT("</string>"); }
       | NUMBER  { OUT("<number>"); out_bytes(yytext, yyleng); OUT("</number>"); }
       | TRUE    { OUT("<true/>"); }
       | FALSE   { OUT("<false/>"); }
       | NIL     { OUT("<null/>"); }
       | object '}'          { OUT("</object>"); }
       | object members '}'  { OUT("</object>"); }
       | array ']'           { OUT("</array>"); }
       | array values ']'    { OUT("</array>"); }
       ;
object : '{'     { OUT("<object>"); } ;
array  : '['     { OUT("<array>"); } ;
members: key ':' value              { OUT("</member>"); }
       | members ',' key ':' value  { OUT("</member>"); }
       ;
key    : PLAIN   { OUT("<member name=\""); out_bytes(yytext + 1, yyleng - 2); OUT("\">"); }
       | STRING  { OUT("<member name=\""); out_escaped(yytext + 1, yyleng - 2); OUT("\">"); }
       ;
values : value | values ',' value ;
%%
int main(int argc, char **argv) {
    yyin = fdopen(open_args(argc, argv), "rb");
    int status = yyparse();
    out_flush();
    return status;
}
