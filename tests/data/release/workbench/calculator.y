%{
#include <stdio.h>
%}
%union { int value; }
%token <value> NUMBER "number"
%token LE "<="
%nonassoc LE
%left '+' '-'
%right '^'
%precedence NEGATIVE
%start lines
%%
lines: %empty | lines sum { puts("}"); } ';' ;
sum: sum '+' sum | sum '-' sum | sum '^' sum | sum "<=" sum
   | '-' sum %prec NEGATIVE
   | '(' sum ')' | "number" { $$ = $1; }
   ;
%%
int main(void) { return yyparse(); }
