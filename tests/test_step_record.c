/* Decoding STEP entities: numbers, strings, parameters and faults. */
#include "step/index.h"
#include "step/number.h"
#include "step/record.h"
#include "tap.h"

#include <abs/random.h>

#include <float.h>
#include <inttypes.h>

static step_file file;
static step_decoder decoder;

static void unload(void)
{
    step_decoder_clear(&decoder);
    step_file_close(&file);
    decoder = (step_decoder){.file = &file};
}

/* The first of some entities, which start on line 2. */
static step_record load(const char *entities)
{
    unload();
    const int size = asprintf(&file.transcoded,
                              "ISO-10303-21;HEADER;file_name('a',/* b */(1));BAD(();ENDSEC;DATA;\n"
                              "%s\nENDSEC;END-ISO-10303-21;",
                              entities);
    file.text = tap_required(size < 0 ? NULL : file.transcoded);
    file.size = (size_t)size;
    step_reference_lists references = {0};
    step_message error;
    CHECK(
        step_index(&file, (step_index_method){step_best_classifier(), 1, 1}, &references, &error));
    free(references.ids.items);
    free(references.ends.items);
    return step_decode(&decoder, 0);
}

static void check_fault(abs_status status, const char *fault)
{
    tap_check(decoder.status == status && strcmp(decoder.fault, fault) == 0, decoder.fault, 0);
    decoder.status = ABS_OK;
}

/* `text` ends with ";". */
static void check_number(const char *text)
{
    char *end = NULL;
    double found = NAN;
    const double expected = strtod(text, &end);
    const bool is_read = step_read_number(text, &found) == end;
    tap_check(is_read && found == expected && signbit(found) == signbit(expected), text, __LINE__);
}

static void special_numbers_are_those_of_strtod(void)
{
    /* clang-format off */
    static const char *const numbers[] = {
        "0;", "-0.;", "+7;", ".5;", "2E1;", "2e+1;", "1.E23;", "0.E999;", "1.E999;", "-1.E-999;",
        "9007199254740993.;", "9007199254740995.;", "9999999999999999999.;", "4.9E-324;",
        "18446744073709551616.;", "0.000000000000000000000000000001;", "1.7976931348623157E308;",
        "2.2250738585072011E-308;", "1.E99999999999999999999999;", "00000000000000000000000.0;",
        "4503599627370496.5;", "4503599627370497.5;", "1.000000000000000000000000;"};
    /* clang-format on */
    for (size_t i = 0; i < ABS_COUNT_OF(numbers); i++)
        check_number(numbers[i]);
    static const char *const others[] = {";", "-;", ".;", "-.E1;", "1.E;", "1E+;", "NAN;", "--1;"};
    for (size_t i = 0; i < ABS_COUNT_OF(others); i++)
        CHECK(!step_read_number(others[i], &(double){0}));
}

static void random_numbers_are_those_of_strtod(void)
{
    abs_random random = {21};
    for (int i = 0; i < 400000; i++) {
        char text[64];
        const uint64_t digits = abs_random_bits(&random) >> abs_random_bits(&random) % 24;
        snprintf(text, sizeof text, "%" PRIu64 ".E%d;", digits, i % 71 - 40);
        check_number(text);
        snprintf(text, sizeof text, "%.*f;", i % 23, -ldexp((double)digits, -(i % 80)));
        check_number(text);
    }
}

/* Where long double is no wider than double, these are merely long numbers. */
static void numbers_near_halfway_are_rounded_rightly(void)
{
    abs_random random = {22};
    for (int i = 0; i < 3000; i++) {
        char text[1024];
        const double low = ldexp((double)abs_random_bits(&random), i % 2 ? i % 90 - 90 : -i / 3);
        const long double half = ((long double)low + nextafter(low, DBL_MAX)) / 2;
        snprintf(text, sizeof text, "%.18LE;", half);
        check_number(text);
        snprintf(text, sizeof text, "%.900LE;", half);
        check_number(text);
        text[900] = '1';
        check_number(text);
    }
}

static void check_name(const step_record *record, uint32_t index, const char *expected)
{
    char *name = step_name(record, index);
    tap_check(name && expected ? strcmp(name, expected) == 0 : name == expected,
              name ? name : "no name", __LINE__);
    free(name);
}

static void strings_become_utf8(void)
{
    static const char *const cases[][2] = {
        {"'  a b\t'", "a b"},
        {"''", NULL},
        {"' NoNe '", NULL},
        {"$", NULL},
        {"LABEL('a')", "a"},
        {"'''a''''b'", "'a''b"},
        {"'Bob's'", "Bob's"},
        {"'a\r\nb'\n'c'", "ab'c"},
        {"'Gr\\X\\F6\\X2\\00DF\n0065\\X0\\'", "Größe"},
        {"'\\X4\\0001F600\\X0\\\\X2\\D83DDE00\\X0\\'", "😀😀"},
        {"'\\X2\\D83D00610000\\X0\\\\X4\\00110000\\X0\\'", "\uFFFDa\uFFFD"},
        {"'\\S\\D\\PE\\\\S\\D\\PA\\\\S\\'''", "ÄФ§"},
        {"'a\\\\X\\\\41'", "a\\X\\41"},
        {"'C:\\temp\\X2\\00D\\X\\4\\'", "C:\\temp\\X2\\00D\\X\\4\\"},
        {"'\xE4\x80 \xC3\n\xA4'", "ä€ ä"},
    };
    for (size_t i = 0; i < ABS_COUNT_OF(cases); i++) {
        char text[128];
        snprintf(text, sizeof text, "#1=A(%s,1);", cases[i][0]);
        const step_record record = load(text);
        check_name(&record, 0, cases[i][1]);
        CHECK(step_real(&record, 1) == 1 && step_ok(&decoder));
    }
}

static void parameters_are_the_same_in_any_spelling(void)
{
    static const char *const texts[] = {
        "#1=PLANE('a',#20,$,*,.T.,.U.,(1,(),(2E1)),PARAMETER_VALUE(-.5));#20=LINE();",
        "#1 = PLANE ( 'a' , #20 , $ , * , .T. , .U. , ( 1 , ( ) , ( 2E1 , ) ) ,\n"
        "PARAMETER_VALUE ( -.5 ) ) ; #20 = LINE ( ) ;",
        "#1=pla\nne('a'/*,*/,#2\n0,$,*,.t\n.,.u.,(1,(),(2\ne1)),parameter_value(-.5));#20=line();",
    };
    for (size_t i = 0; i < ABS_COUNT_OF(texts); i++) {
        const step_record r = load(texts[i]), list = step_list(&r, 6), inner = step_list(&list, 2);
        CHECK(r.type == STEP_PLANE && r.count == 8 && step_follow(&r, 1).type == STEP_LINE);
        check_name(&r, 0, "a");
        CHECK(step_optional(&r, 1) == 1 && step_optional(&r, 2) == ABS_NONE);
        CHECK(step_kind(&r, 3) == STEP_VALUE_NULL && step_kind(&r, 8) == STEP_VALUE_NULL);
        CHECK(step_flag(&r, 4) && !step_flag(&r, 5) && step_is_enumeration(&r, 5, "U"));
        CHECK(step_natural(&list, 0, 1) == 1 && step_list(&list, 1).count == 0);
        CHECK(inner.count == 1 && step_real(&inner, 0) == 20 && step_real(&r, 7) == -0.5);
        CHECK(step_parameter_type(&r, 7) == STEP_PARAMETER_VALUE && step_ok(&decoder));
    }
    const step_record name = step_decode_header(&decoder, "FILE_NAME");
    check_name(&name, 0, "a");
    CHECK(!step_decode_header(&decoder, "FILE").count &&
          !step_decode_header(&decoder, "BAD").count);
    CHECK(name.count == 2 && step_ok(&decoder));
}

static void parts_are_found_by_type(void)
{
    const step_record complex = load("#1=(B_SPLINE_CURVE(3)CURVE()RATIONAL_B_SPLINE_CURVE(4,5));"
                                     "#2=B_SPLINE_CURVE('',6);");
    const step_record simple = step_decode(&decoder, 1);
    const step_record part = step_part(&complex, STEP_B_SPLINE_CURVE, 1);
    const step_record own = step_part(&simple, STEP_B_SPLINE_CURVE, 1);
    CHECK(complex.type == STEP_RATIONAL_B_SPLINE_CURVE && complex.count == 3);
    CHECK(step_has_part(&complex, STEP_B_SPLINE_CURVE) && !step_has_part(&complex, STEP_LINE));
    CHECK(step_real(&part, 0) == 3 && step_real(&own, 0) == 6);
    CHECK(!step_part(&complex, STEP_LINE, 0).count && !step_part(&simple, STEP_LINE, 3).count);
}

static void coordinates_are_read_in_any_spelling(void)
{
    load("#1=DIRECTION('',(1.,2.));#2 = DIRECTION ( 'it''s' , ( 1. , 2. , 0. ) ) ;"
         "#3=DIRECTION($,(1.,2.\n0,0.));#4=(DIRECTION((1.,2.))REPRESENTATION_ITEM(''));"
         "#5=DIRECTION(x,(1.,2.,0.,));#6=DIRECTION('',(1.,2.,3.,4.));#7=DIRECTION('',(1.E999));"
         "#8=DIRECTION('',(1.,,2.));");
    double xyz[3] = {9, 9, 9};
    for (uint32_t i = 0; i < 5; i++) {
        step_coordinates(&decoder, i, STEP_DIRECTION, xyz);
        CHECK(xyz[0] == 1 && xyz[1] == 2 && xyz[2] == 0 && step_ok(&decoder));
    }
    step_coordinates(&decoder, 0, STEP_CARTESIAN_POINT, xyz);
    check_fault(ABS_FAILED, "#1 on line 2 is of the type DIRECTION, not a Cartesian point");
    step_coordinates(&decoder, 5, STEP_DIRECTION, xyz);
    check_fault(ABS_FAILED, "#6 on line 3 has 4 coordinates");
    step_coordinates(&decoder, 6, STEP_DIRECTION, xyz);
    check_fault(ABS_FAILED, "#7 on line 3 has a number that is too large");
    step_coordinates(&decoder, 7, STEP_DIRECTION, xyz);
    check_fault(ABS_FAILED, "#8 on line 3 has a malformed value where a number belongs");
}

static void faults_name_the_entity_its_line_and_the_cause(void)
{
    const step_record r = load("\r\n\r#12=ODD_CURVE('a',1.5,#9,.TRUE.,1.D0,);#13=A(#1'b');"
                               "#14=CIRCLE('',#12,2,5);");
    CHECK(step_real(&r, 0) == 0 && !step_decline(&decoder, 1, "is second"));
    CHECK(step_decode(&decoder, 0).count == 0);
    check_fault(ABS_FAILED, "#12 on line 4 has a string where a number belongs");
    CHECK(step_natural(&r, 1, 9) == 0);
    check_fault(ABS_FAILED, "#12 on line 4 has 1.5 where a whole number from 0 to 9 belongs");
    CHECK(step_follow(&r, 2).type == STEP_UNKNOWN);
    check_fault(ABS_FAILED, "#12 on line 4 needs entity #9, which is missing");
    CHECK(!step_flag(&r, 3));
    check_fault(ABS_FAILED, "#12 on line 4 has a flag that is neither .T. nor .F.");
    CHECK(step_real(&r, 4) == 0);
    check_fault(ABS_FAILED, "#12 on line 4 has a malformed value where a number belongs");
    CHECK(step_optional(&r, 5) == ABS_NONE);
    check_fault(ABS_FAILED, "#12 on line 4 has a malformed value where a reference belongs");
    CHECK(step_list(&r, 6).count == 0);
    check_fault(ABS_FAILED, "#12 on line 4 has no value where a list belongs");
    CHECK(!step_unexpected(&r, "a curve"));
    check_fault(ABS_DECLINED,
                "#12 on line 4 is of the type ODD_CURVE, which is not known as a curve");
    CHECK(step_decode(&decoder, 1).count == 0);
    check_fault(ABS_FAILED, "#13 on line 4 is malformed");
    CHECK(step_decode(&decoder, 2).count == 0);
    check_fault(ABS_FAILED, "#14 on line 4 has 4 parameters, not 3");
}

static void records_outlive_what_is_rewound_after_them(void)
{
    enum { COUNT = 5000 };
    char text[2 * COUNT + 32] = "#1=A(7);#2=B((", *end = text + strlen(text);
    for (int i = 0; i < COUNT; i++)
        end = stpcpy(end, "8,");
    stpcpy(end, "9));");
    const step_record first = load(text);
    const size_t mark = step_mark(&decoder);
    for (uint32_t round = 0; round < 4; round++) {
        const step_record kept = step_decode(&decoder, 1), list = step_list(&kept, 0);
        const size_t inner = step_mark(&decoder);
        for (uint32_t i = 0; i < 3000; i++)
            CHECK(step_decode(&decoder, i % 1000 == round).count == 1);
        step_rewind(&decoder, inner);
        CHECK(step_decode(&decoder, 1).count == 1 && step_mark(&decoder) > inner);
        CHECK(step_real(&list, 0) == 8 && step_real(&list, COUNT) == 9);
        step_rewind(&decoder, mark);
        CHECK(step_mark(&decoder) == mark && step_real(&first, 0) == 7);
    }
}

int main(void)
{
    RUN(special_numbers_are_those_of_strtod);
    RUN(random_numbers_are_those_of_strtod);
    RUN(numbers_near_halfway_are_rounded_rightly);
    RUN(strings_become_utf8);
    RUN(parameters_are_the_same_in_any_spelling);
    RUN(parts_are_found_by_type);
    RUN(coordinates_are_read_in_any_spelling);
    RUN(faults_name_the_entity_its_line_and_the_cause);
    RUN(records_outlive_what_is_rewound_after_them);
    unload();
    return tap_done();
}
