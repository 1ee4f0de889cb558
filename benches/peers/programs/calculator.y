%{
#include "runtime.h"

static inline int64_t add(int64_t a, int64_t b) {
    if (__builtin_add_overflow(a, b, &a)) yyerror("overflow");
    return a;
}

static inline int64_t multiply(int64_t a, int64_t b) {
    if (__builtin_mul_overflow(a, b, &a)) yyerror("overflow");
    return a;
}

static void put_line(uint64_t value) {
    char digits[21], *end = digits + sizeof digits, *start = end;
    *--start = '\n';
    do *--start = '0' + value % 10; while (value /= 10);
    put(start, end - start);
}
%}

%define api.value.type {int64_t}
%token NUMBER

/* Precedence in place of Sum, Term and Atom spares Bison the unit reductions. */
%left '+'
%left '*'

%%

lines: %empty | lines sum ';' { put_line($2); };
sum: sum '+' sum { $$ = add($1, $3); }
   | sum '*' sum { $$ = multiply($1, $3); }
   | '(' sum ')' { $$ = $2; }
   | NUMBER;

%%

/* One translation unit, so that the lexer can be inlined. */
#include "calculator.lexer.c"
