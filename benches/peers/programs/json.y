%{
#include "runtime.h"

extern char *yytext;
extern int yyleng;

static void put_character(uint32_t code) {
    switch (code) {
    case '&': PUT("&amp;"); return;
    case '<': PUT("&lt;"); return;
    case '>': PUT("&gt;"); return;
    case '"': PUT("&quot;"); return;
    case '\t': case '\n': case '\r': break;
    case 0 ... 8: case 11: case 12: case 14 ... 31: case 0xD800 ... 0xDFFF: case 0xFFFE: case 0xFFFF:
        code = 0xFFFD;
    }
    char bytes[4];
    int length = 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    for (int at = length - 1; at > 0; at--, code >>= 6) bytes[at] = 0x80 | (code & 0x3F);
    bytes[0] = "\x00\xC0\xE0\xF0"[length - 1] | code;
    put(bytes, length);
}

static uint32_t hex(const char *digits) {
    uint32_t value = 0;
    for (int at = 0; at < 4; at++) value = value * 16 + (digits[at] & 15) + (digits[at] > '9') * 9;
    return value;
}

/* Writes the escape whose letter is at `next`, and returns what follows it. */
static const char *put_escape(const char *next) {
    uint32_t code = *next++;
    switch (code) {
    case 'b': code = '\b'; break;
    case 'f': code = '\f'; break;
    case 'n': code = '\n'; break;
    case 'r': code = '\r'; break;
    case 't': code = '\t'; break;
    case 'u':
        code = hex(next);
        next += 4;
        if (code >> 10 == 0x36 && next[0] == '\\' && next[1] == 'u' && hex(next + 2) >> 10 == 0x37) {
            code = 0x10000 + ((code & 0x3FF) << 10) + (hex(next + 2) & 0x3FF);
            next += 6;
        }
    }
    put_character(code);
    return next;
}

/* Decodes and escapes the string just read in one pass. Its closing quote ends the scan. */
static void put_string(void) {
    static const char special[256] = {['"'] = 1, ['\\'] = 1, ['&'] = 1, ['<'] = 1, ['>'] = 1};
    for (const char *next = yytext + 1;;) {
        const char *run = next;
        while (!special[(unsigned char)*next]) next++;
        put(run, next - run);
        if (*next == '"') return;
        if (*next == '\\') next = put_escape(next + 1);
        else put_character(*next++);
    }
}
%}

%token STRING NUMBER TRUE FALSE NIL

%%

/* Bison reduces these without lookahead, so yytext is still the token's own. */
value: '{' { PUT("<object>"); } object { PUT("</object>"); }
     | '[' { PUT("<array>"); } array { PUT("</array>"); }
     | STRING { PUT("<string>"); put_string(); PUT("</string>"); }
     | NUMBER { PUT("<number>"); put(yytext, yyleng); PUT("</number>"); }
     | TRUE { PUT("<true/>"); }
     | FALSE { PUT("<false/>"); }
     | NIL { PUT("<null/>"); };
object: '}' | members '}';
array: ']' | values ']';
values: value | values ',' value;
members: key ':' value { PUT("</member>"); } | members ',' key ':' value { PUT("</member>"); };
key: STRING { PUT("<member name=\""); put_string(); PUT("\">"); };

%%

/* One translation unit, so that the lexer can be inlined. */
#include "json.lexer.c"
