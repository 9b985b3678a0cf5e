/* Every way to index STEP text gives the index that cleaning each statement gives. */
#include "step/index.h"
#include "tap.h"

#include <abs/random.h>

#define START "ISO-10303-21;HEADER;ENDSEC;\nDATA;\n"
#define END                                                                                        \
    "\nENDSEC;/* So that the entities lie a block and more from the end. */END-ISO-10303-21;"

typedef struct {
    step_file file;
    step_reference_lists references;
    step_message error;
} indexed;

/* The copy has no room after it, so that the sanitizers see a read past the end. */
static indexed index_with(const char *text, size_t size, step_index_method method)
{
    char *copy = memcpy(tap_required(malloc(size ? size : 1)), text, size);
    indexed made = {.file = {.text = copy, .size = size, .transcoded = copy}};
    const bool ok = step_index(&made.file, method, &made.references, &made.error);
    CHECK(ok == !*made.error.text);
    return made;
}

static indexed index_of(const char *text)
{
    return index_with(text, strlen(text), (step_index_method){step_best_classifier(), 1, 1});
}

static void release(indexed *made)
{
    step_file_close(&made->file);
    free(made->references.ids.items);
    free(made->references.ends.items);
}

#define SAME_ARRAYS(a, b)                                                                          \
    ((a).count == (b).count &&                                                                     \
     (!(a).count || memcmp((a).items, (b).items, (a).count * ABS_ITEM_SIZE(a)) == 0))

static bool same_entities(const step_entity *a, const step_entity *b)
{
    return a->offset == b->offset && a->id == b->id && a->type == b->type &&
           a->complex == b->complex && a->malformed == b->malformed &&
           a->duplicate == b->duplicate && a->external == b->external;
}

static bool same(const indexed *a, const indexed *b)
{
    bool is_same = strcmp(a->error.text, b->error.text) == 0 &&
                   a->file.entities.count == b->file.entities.count &&
                   SAME_ARRAYS(a->file.statements, b->file.statements) &&
                   SAME_ARRAYS(a->references.ids, b->references.ids) &&
                   SAME_ARRAYS(a->references.ends, b->references.ends);
    for (uint32_t i = 0; is_same && i < a->file.entities.count; i++)
        is_same = same_entities(&a->file.entities.items[i], &b->file.entities.items[i]);
    return is_same;
}

static void check_all_agree(const char *text, size_t size, unsigned threads)
{
    const step_index_method methods[] = {{step_best_classifier(), 1, 1},
                                         {step_classify_portable, 1, 1},
                                         {step_best_classifier(), threads, 1}};
    indexed expected = index_with(text, size, (step_index_method){NULL, 1, 1});
    for (size_t i = 0; i < ABS_COUNT_OF(methods) - (threads == 1); i++) {
        indexed found = index_with(text, size, methods[i]);
        CHECK(same(&found, &expected));
        release(&found);
    }
    release(&expected);
}

static void classifiers_find_every_byte_in_every_place(void)
{
    step_classifier *const classifiers[] = {step_best_classifier(), step_classify_portable};
    for (int i = 0; i < 2 * 256 * STEP_BLOCK_SIZE; i++) {
        const int c = i / 2 % 256, place = i / 2 / 256;
        char block[STEP_BLOCK_SIZE];
        memset(block, 'x', sizeof block);
        block[place] = (char)c;
        step_masks m;
        classifiers[i % 2](block, &m);
        const uint64_t bit = UINT64_C(1) << place;
        CHECK(m.apostrophes == bit * (c == '\'') && m.semicolons == bit * (c == ';'));
        CHECK(m.hashes == bit * (c == '#') && m.irregular == bit * (c == '=' || c == '/'));
        CHECK(m.opening == bit * (c == '(') && m.closing == bit * (c == ')'));
    }
}

static const char *const awkward[] = {
    "#1=LINE('@;#9=PLANE(#8);',#2,#3);",
    "#1=LINE('@it''s',#2,#3);",
    "#1=LINE('@it's;#9=(',#2,#3);",
    "#1=LINE('@'\n',#7)',#2,#3);",
    "#1=LINE('@' /* ',#7);#9=PLANE(' */ ,#2,#3);",
    "#1=LINE('@',/*;#9=PLANE(#8);*/#2,#3);",
    "#1 = LINE ( '@' , #\n2 , #3 ) ;",
    "#1=LI\r\nNE('@',#2,((#3)));",
    "#1=line('@',#2,\xC2\xA0#3\xA0);",
    "#1=(CURVE('@')LINE(#2,#3)REPRESENTATION_ITEM(PLANE(1.)));",
    "#1=( CURVE('@') LI NE(#2,#3) );",
};

/* With `padding` letters for the "@". */
static size_t pad(const char *statement, int padding, char *text, size_t capacity)
{
    const char *mark = strchr(statement, '@');
    return (size_t)snprintf(text, capacity, START "%.*s%0*d%s\n#2=VECTOR(#1);" END,
                            (int)(mark - statement), statement, padding, 0, mark + 1);
}

static void awkward_statements_are_read_across_every_boundary(void)
{
    for (size_t i = 0; i < ABS_COUNT_OF(awkward); i++)
        for (int padding = 1; padding <= 2 * STEP_BLOCK_SIZE + 2; padding++) {
            char text[512];
            const size_t size = pad(awkward[i], padding, text, sizeof text);
            check_all_agree(text, size, 2 + padding % 7);
            indexed made = index_of(text);
            const step_entity *line = tap_required(made.file.entities.items);
            CHECK(made.file.entities.count == 2 && line->type == STEP_LINE && !line->malformed);
            CHECK(made.references.ids.count == 3 && made.references.ends.items[0] == 2);
            CHECK(made.references.ids.items[0] == 2 && made.references.ids.items[1] == 3);
            release(&made);
        }
}

static void a_file_cut_anywhere_is_refused(void)
{
    for (size_t i = 0; i < ABS_COUNT_OF(awkward); i++) {
        char text[512];
        const size_t size = pad(awkward[i], STEP_BLOCK_SIZE, text, sizeof text);
        for (size_t cut = 0; cut + 1 < size; cut++) {
            check_all_agree(text, cut, 3);
            indexed made = index_with(text, cut, (step_index_method){step_best_classifier(), 1, 1});
            CHECK_HAS(made.error.text, cut > strlen(STEP_START_MARK) ? "truncated" : "not a STEP");
            release(&made);
        }
    }
}

static void append(step_buffer *text, const char *piece)
{
    CHECK(ABS_EXTEND(*text, piece, strlen(piece)));
}

/* Sound entities, with a stray piece after one in `rarity` of their characters. */
static void append_damaged(step_buffer *text, abs_random *random, uint64_t rarity)
{
    static const char *const sound[] = {
        "#12=CARTESIAN_POINT('',(1.5,-2.E-3,0.));\n",
        "#7 = ADVANCED_FACE ( 'a (b); #4 = c', ( #1, #22, #333 ), #4444, .T. ) ;\r\n",
        "#3=(BOUNDED_CURVE()B_SPLINE_CURVE(3,(#1,#2,#3,#4,#5,#6,#7,#8,#9,#10,#11,#12,#13),.F.)"
        "CURVE()RATIONAL_B_SPLINE_CURVE((1.,1.))REPRESENTATION_ITEM(''));",
        "#45=MY_SHAPE_REPRESENTATION('',(#12),$);",
    };
    static const char *const strays[] = {"'", "''", ";",  ";#", "#", "(",  ")",    "=",  "/*", "*/",
                                         "/", ",",  "\n", " ",  "a", "_9", "\xA0", "<>", "<",  ">"};
    for (const char *c = sound[abs_random_bits(random) % ABS_COUNT_OF(sound)]; *c; c++) {
        CHECK(ABS_EXTEND(*text, c, 1));
        if (abs_random_bits(random) % rarity == 0)
            append(text, strays[abs_random_bits(random) % ABS_COUNT_OF(strays)]);
    }
}

static void all_methods_agree_on_random_damage(void)
{
    abs_random random = {14};
    step_buffer text = {0};
    for (unsigned i = 0; i < 20000; i++) {
        text.count = 0;
        append(&text, START);
        for (int k = 0; k < 8; k++)
            append_damaged(&text, &random, UINT64_C(4) << i % 7);
        append(&text, END);
        check_all_agree(text.items, text.count, i % 10 ? 1 : 2 + i / 10 % 9);
    }
    free(text.items);
}

static void ids_are_found_however_they_are_spread(void)
{
    static const uint32_t strides[] = {1, 10, 4096, 65536, 715111, INT32_MAX - 6};
    for (size_t s = 0; s < ABS_COUNT_OF(strides); s++) {
        step_buffer text = {0};
        append(&text, START);
        for (uint32_t i = 0; i < 3000; i++) {
            char line[32];
            snprintf(line, sizeof line, "#%u=A();", (unsigned)(i * strides[s] & INT32_MAX));
            append(&text, line);
        }
        append(&text, END);
        indexed made = index_with(text.items, text.count, (step_index_method){NULL, 1, 1});
        for (uint32_t i = 0; i <= 3000; i++)
            CHECK(step_find(&made.file, i * strides[s] & INT32_MAX) == (i < 3000 ? i : ABS_NONE));
        CHECK(step_find(&made.file, ABS_NONE) == ABS_NONE);
        release(&made);
        free(text.items);
    }
}

static void damage_is_marked(void)
{
    indexed made = index_of(START "#1=A(();#2=A());#3 A();#4=A(=);#5=A()B;#6=A();#6=B();"
                                  "#7=<a;b'c#d>;#8=A(#4294967297);" END);
    const step_entity *entities = tap_required(made.file.entities.items);
    CHECK(made.file.entities.count == 9 && step_find(&made.file, 6) == 5);
    for (uint32_t i = 0; i < made.file.entities.count; i++)
        CHECK(entities[i].malformed == (i < 5) && entities[i].duplicate == (entities[i].id == 6) &&
              entities[i].external == (entities[i].id == 7));
    CHECK(made.references.ids.count == 1 && made.references.ids.items[0] == ABS_NONE);
    release(&made);
}

static void check_error(const char *text, const char *error)
{
    indexed made = index_of(text);
    tap_check(strcmp(made.error.text, error) == 0, made.error.text, __LINE__);
    release(&made);
    check_all_agree(text, strlen(text), 4);
}

#define TIMES_8(text) text text text text text text text text
#define NESTED_64(text) TIMES_8(TIMES_8("(")) text TIMES_8(TIMES_8(")"))

static void limits_are_exact(void)
{
    check_error(START "#1=A" NESTED_64("") ";" END, "");
    check_error(START "#1=A" NESTED_64("()") ";" END, "#1 on line 3 nests lists more than 64 deep");
    check_error(START "\rA" NESTED_64("()") ";" END, "line 4 nests lists more than 64 deep");
    check_error(START "#2147483647=A();" END, "");
    check_error(START "\r\n#2147483648=A();" END,
                "has an entity number above 2147483647 on line 4");
    check_error(START "#18446744073709551617=A();" END,
                "has an entity number above 2147483647 on line 3");
    check_error(START END, "has no entities");
}

static void the_start_is_found(void)
{
    static const char *const texts[] = {
        "@ISO-10303-21;",
        "\xEF\xBB\xBF@iso-10303-21 ;",
        "END-ISO-10303-21; ISO-10303-21 is @ISO-10303-21;",
        "/* a */ /* ISO-10303-21; */ /* ISO-10303-21; ISO-10303-21; */@ISO-10303-21;/* b */",
        "from parts/*.stp\n@ISO-10303-21; /* b */ END-ISO-10303-21;",
    };
    for (size_t i = 0; i < ABS_COUNT_OF(texts); i++)
        CHECK(step_find_start(texts[i], strlen(texts[i])) == strchr(texts[i], '@') + 1);
}

static void every_type_is_found_by_its_name(void)
{
    for (int type = 0; type < STEP_TYPE_COUNT; type++) {
        const char *name = step_type_name((step_type)type);
        CHECK(step_type_named(name, strlen(name)) == (step_type)type);
    }
    CHECK(step_type_named("PLANE", 4) == STEP_UNKNOWN);
    CHECK(step_type_named("MY_SHAPE_REPRESENTATION", 23) == STEP_SHAPE_REPRESENTATION);
}

int main(void)
{
    RUN(classifiers_find_every_byte_in_every_place);
    RUN(awkward_statements_are_read_across_every_boundary);
    RUN(a_file_cut_anywhere_is_refused);
    RUN(all_methods_agree_on_random_damage);
    RUN(ids_are_found_however_they_are_spread);
    RUN(damage_is_marked);
    RUN(limits_are_exact);
    RUN(the_start_is_found);
    RUN(every_type_is_found_by_its_name);
    return tap_done();
}
