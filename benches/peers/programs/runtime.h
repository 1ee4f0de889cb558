/* What the flex and Bison peers share: `PROGRAM SOURCE TARGET`, and buffered output. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define YY_BUF_SIZE (1 << 16)
#define YY_READ_BUF_SIZE (1 << 16)
#define YY_DECL static int yylex(void)
#define PUT(literal) put(literal, sizeof literal - 1)

YY_DECL;
int yyparse(void);
extern FILE *yyin;

static FILE *target;
static char buffer[1 << 16];
static size_t used;

static _Noreturn void yyerror(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(1);
}

static void write_through(const char *bytes, size_t length) {
    if (fwrite(bytes, 1, length, target) != length) yyerror("cannot write");
}

static inline void put(const char *bytes, size_t length) {
    if (length > sizeof buffer - used) {
        write_through(buffer, used);
        used = 0;
        if (length > sizeof buffer) {
            write_through(bytes, length);
            return;
        }
    }
    memcpy(buffer + used, bytes, length);
    used += length;
}

int main(int count, char **arguments) {
    if (count != 3 || !(yyin = fopen(arguments[1], "rb")) || !(target = fopen(arguments[2], "wb")))
        yyerror("usage: PROGRAM SOURCE TARGET");
    setvbuf(target, NULL, _IONBF, 0);
    yyparse();
    write_through(buffer, used);
    return fclose(target) != 0;
}
