%code {
#include "out.h"
#include "calculator.lexer.c"
#define yyerror die
}
%code requires { #include <stdint.h> }
%define api.value.type {uint64_t}
%token NUM
%left '+'
%left '*'
%%
lines: %empty
     | lines expr ';'   { out_value($2); }
     ;
expr : NUM
     | expr '+' expr    { $$ = $1 + $3; }
     | expr '*' expr    { $$ = $1 * $3; }
     | '(' expr ')'     { $$ = $2; }
     ;
%%
int main(int argc, char **argv) {
    yyin = fdopen(open_args(argc, argv), "rb");
    int status = yyparse();
    out_flush();
    return status;
}
