/* A change of random bytes mostly breaks the syntax of STEP, and gets no further than the index.
 * These edits keep the syntax, and so reach the geometry and the topology. */
#include "fuzz.h"

#include <abs/random.h>

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TOKEN_SIZE = 128 };

typedef enum { REFERENCE, NUMBER, FLAG, KEYWORD, OTHER } token_kind;

typedef struct {
    char *text; /* ended by a 0 */
    size_t capacity;
    abs_random random;
} editor;

/* Empty if none was found. */
typedef struct {
    char *at;
    size_t length;
} token;

static token_kind kind_at(const char *at)
{
    if (at[-1] == '=')
        return isupper((unsigned char)*at) ? KEYWORD : OTHER;
    if (at[-1] != '(' && at[-1] != ',')
        return OTHER;
    if (*at == '-' || isdigit((unsigned char)*at))
        return NUMBER;
    return *at == '#' ? REFERENCE : *at == '.' ? FLAG : OTHER;
}

static token token_at(char *at)
{
    return (token){at, strcspn(at, "(),;")};
}

static token pick(editor *e, token_kind kind)
{
    const uint32_t size = (uint32_t)strlen(e->text);
    for (int attempt = 0; size > 1 && attempt < 4000; attempt++) {
        char *at = e->text + 1 + abs_random_below(&e->random, size - 1);
        if (kind_at(at) == kind)
            return token_at(at);
    }
    return (token){e->text, 0};
}

static void replace(editor *e, token old, const char *text, size_t length)
{
    char copy[TOKEN_SIZE];
    if (length > sizeof copy || strlen(e->text) - old.length + length > e->capacity)
        return;
    memcpy(copy, text, length);
    memmove(old.at + length, old.at + old.length, strlen(old.at + old.length) + 1);
    memcpy(old.at, copy, length);
}

static void change_number(editor *e)
{
    static const double factors[] = {0, -1, 0.5, 2, 1 + 1e-9, 1 + 1e-4, 1e-7, 1e7, 1e-160, 1e140};
    static const double terms[] = {0, 0, 0, 1, -1, 1e-7, 1e-3, 1.5707963267948966, 4294967295.0};
    const token number = pick(e, NUMBER);
    const double factor = factors[abs_random_below(&e->random, ABS_COUNT_OF(factors))];
    const double term = terms[abs_random_below(&e->random, ABS_COUNT_OF(terms))];
    char text[TOKEN_SIZE], *end = NULL;
    const double value = strtod(number.at, &end);
    snprintf(text, sizeof text, "%.17G", term != 0 ? value + term : value * factor);
    replace(e, number, text, strlen(text));
}

static token type_referred_to(const editor *e, token reference)
{
    char head[TOKEN_SIZE];
    snprintf(head, sizeof head, "\n%.*s=", (int)reference.length, reference.at);
    char *found = strstr(e->text, head);
    return found ? token_at(found + strlen(head)) : (token){e->text, 0};
}

/* To an entity of the same type, if one is found soon. */
static void redirect(editor *e)
{
    const token reference = pick(e, REFERENCE), type = type_referred_to(e, reference);
    token other = reference;
    for (int attempt = 0; attempt < 20; attempt++) {
        other = pick(e, REFERENCE);
        const token found = type_referred_to(e, other);
        if (found.at != type.at && found.length == type.length &&
            memcmp(found.at, type.at, type.length) == 0)
            break;
    }
    replace(e, reference, other.at, other.length);
}

static void edit_once(editor *e)
{
    const token_kind kind = (token_kind)abs_random_below(&e->random, OTHER);
    const token one = pick(e, kind), other = pick(e, kind);
    const bool has_comma = one.length > 0 && one.at[one.length] == ',';
    const uint32_t choice = abs_random_below(&e->random, 12);
    if (choice < 4)
        change_number(e);
    else if (choice < 6)
        redirect(e);
    else if (choice == 6 && has_comma)
        replace(e, (token){one.at, one.length + 1}, "", 0);
    else if (choice == 7 && has_comma)
        replace(e, (token){one.at, 0}, one.at, one.length + 1);
    else if (choice == 8 && kind != KEYWORD)
        replace(e, one, "$", 1);
    else if (kind == FLAG && one.length == 3)
        one.at[1] = one.at[1] == 'T' ? 'F' : 'T';
    else
        replace(e, one, other.at, other.length);
}

FUZZ_MUTATOR(step)
{
    editor e = {calloc(capacity + 1, 1), capacity, {seed}};
    REQUIRE(e.text && size <= capacity);
    memcpy(e.text, data, size);
    const bool by_tokens = strlen(e.text) == size && abs_random_below(&e.random, 4) > 0;
    if (by_tokens) {
        edit_once(&e);
        size = strnlen(e.text, capacity);
        memcpy(data, e.text, size);
    }
    free(e.text);
    return by_tokens && size > 0 ? size : LLVMFuzzerMutate(data, size, capacity);
}
