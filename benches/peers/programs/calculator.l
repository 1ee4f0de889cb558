%option noyywrap nounput noinput never-interactive read

%%

[ \t\n]+ ;
[0-9]+ {
    int64_t value = 0;
    for (int at = 0; at < yyleng; at++) value = add(multiply(value, 10), yytext[at] - '0');
    yylval = value;
    return NUMBER;
}
[+*();] return yytext[0];
. yyerror("unknown character");
