/* The edits to the values, shapes and types of datasets. */
#include "h5_edit.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_RANK = 4, MAX_VALUES = 1024, MAX_TEXTS = 4 };

#define PICK(choices, number) (choices)[(number) % ABS_COUNT_OF(choices)]

typedef struct {
    int rank;
    hsize_t sizes[MAX_RANK];
    size_t count;
    double values[MAX_VALUES];
} dataset;

/* The lower half of the codes are small whole numbers, as indices, counts and types are. */
static double number_for(uint8_t code)
{
    static const double edge_cases[] = {
        NAN,    INFINITY, DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1e-160, 1e-30,      1e-12,
        1e-7,   1e-3,     0.5,     1,       1 + 1e-9,     M_PI_2, M_PI,       2 * M_PI,
        64,     65,       255,     1e3,     65536,        1e6,    0x1p31 - 2, 0x1p31,
        0x1p32, 1e12,     0x1p53,  0x1p63,  1e30,         2e100,  1e154,      1e300};
    if (code < 128)
        return code < 96 ? code % 12 : code - 84;
    return (code < 192 ? 1 : -1) * PICK(edge_cases, code);
}

/* A compound of a face and a flag is read as two numbers. */
static hid_t type_as_numbers(hid_t in_file)
{
    if (H5Tget_class(in_file) != H5T_COMPOUND)
        return H5Tcopy(H5T_NATIVE_DOUBLE);
    const hid_t pair = H5Tcreate(H5T_COMPOUND, 2 * sizeof(double));
    H5Tinsert(pair, "face_index", 0, H5T_NATIVE_DOUBLE);
    H5Tinsert(pair, "face_orientation_wrt_shell", sizeof(double), H5T_NATIVE_DOUBLE);
    return pair;
}

/* What does not hold a few numbers counts as one 0. */
static void load(hid_t file, const char *path, dataset *d)
{
    *d = (dataset){0};
    const hid_t object = H5Dopen2(file, path, H5P_DEFAULT), space = H5Dget_space(object);
    const hid_t in_file = H5Dget_type(object), type = type_as_numbers(in_file);
    const size_t width = H5Tget_size(type) / sizeof(double);
    d->rank = H5Sget_simple_extent_dims(space, d->sizes, NULL);
    double count = (double)width;
    for (int i = 0; i < d->rank; i++)
        count *= (double)d->sizes[i];
    if (d->rank < 0 || count < 1 || count > MAX_VALUES ||
        H5Dread(object, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, d->values) < 0)
        *d = (dataset){.count = 1};
    else
        d->count = (size_t)count;
    if (width > 1) {
        d->rank = 1;
        d->sizes[0] = d->count;
    }
    H5Tclose(type);
    H5Tclose(in_file);
    H5Sclose(space);
    H5Dclose(object);
}

/* Closes the space. If `values` is NULL or cannot be converted, the dataset holds zeros. */
static void replace(hid_t file, const char *path, hid_t space, hid_t in_file, hid_t in_memory,
                    const void *values)
{
    unlink_object(file, path);
    const hid_t object =
        H5Dcreate2(file, path, in_file, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    if (values)
        H5Dwrite(object, in_memory, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
    H5Dclose(object);
    H5Sclose(space);
}

/* The values are repeated to fill the shape. */
static void save(hid_t file, const char *path, dataset *d, hid_t type)
{
    const hid_t space = H5Screate_simple(d->rank, d->sizes, NULL);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    for (size_t i = d->count; i < MAX_VALUES; i++)
        d->values[i] = d->values[i - d->count];
    replace(file, path, space, type, H5T_NATIVE_DOUBLE, count <= MAX_VALUES ? d->values : NULL);
}

void set_number(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    d.values[wide_number(how->place) % d.count] = number_for(how->value);
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

void shift_number(hid_t file, const char *path, const edit *how)
{
    static const double steps[] = {1, -1, 2, -2, 3, -3, 12, -12, 0.1, -0.1, 1e-6, -1e-6, 1e-13};
    dataset d;
    load(file, path, &d);
    d.values[wide_number(how->place) % d.count] += PICK(steps, how->value);
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

void copy_number(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    const size_t from = wide_number(how->place) % d.count;
    d.values[(from + how->value) % d.count] = d.values[from];
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

/* A run of up to 16, so that one field of a packed record can change as a whole. */
void scale_numbers(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    const size_t first = wide_number(how->place) % d.count, end = first + 16 - how->place[1] / 16;
    for (size_t i = first; i < end && i < d.count; i++)
        d.values[i] *= number_for(how->value);
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

void resize_dataset(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    d.rank += d.rank == 0;
    hsize_t *size = &d.sizes[how->place[0] % d.rank];
    const hsize_t amount = how->value % 16;
    *size = how->value < 128                     ? amount
            : how->value < 192 || amount > *size ? *size + amount
                                                 : *size - amount;
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

void reshape_dataset(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    d.rank = how->value % (MAX_RANK + 1);
    d.sizes[1] = how->place[0] % 13;
    d.sizes[2] = how->place[1] % 4;
    d.sizes[3] = 1;
    const hsize_t row = (d.rank > 1 ? d.sizes[1] : 1) * (d.rank > 2 ? d.sizes[2] : 1);
    d.sizes[0] = row ? d.count / row : d.count;
    save(file, path, &d, H5T_NATIVE_DOUBLE);
}

static hid_t make_compound(unsigned members, hid_t member)
{
    const size_t size = H5Tget_size(member);
    const hid_t type = H5Tcreate(H5T_COMPOUND, members * size);
    for (unsigned i = 0; i < members; i++)
        H5Tinsert(type, (char[]){(char)('a' + i), '\0'}, i * size, member);
    return type;
}

static hid_t make_type(uint8_t code)
{
    const hid_t plain[] = {H5T_STD_I8LE,  H5T_STD_U8LE,   H5T_STD_I16BE,      H5T_STD_I64LE,
                           H5T_STD_U64BE, H5T_IEEE_F32BE, H5T_NATIVE_LDOUBLE, H5T_STD_B8LE,
                           H5T_C_S1,      H5T_STD_REF_OBJ};
    const hid_t base = PICK(plain, code);
    switch (code / 32) {
    case 0:
        return make_compound(2, base);
    case 1:
        return make_compound(3, base);
    case 2:
        return code % 2 ? H5Tvlen_create(base) : H5Tarray_create2(base, 1, (hsize_t[]){3});
    default:
        return H5Tcopy(base);
    }
}

void retype_dataset(hid_t file, const char *path, const edit *how)
{
    dataset d;
    load(file, path, &d);
    const hid_t type = make_type(how->value);
    save(file, path, &d, type);
    H5Tclose(type);
}

/* One that takes no room in the file, whatever its size. */
void declare_dataset(hid_t file, const char *path, const edit *how)
{
    static const hsize_t lengths[] = {0,    1,       3,        12,         1001,
                                      4097, 1 << 16, 1U << 31, 1ULL << 32, 1ULL << 61};
    const hsize_t sizes[] = {PICK(lengths, how->place[0]), PICK(lengths, how->place[1]), 3};
    const int rank = how->value % 4;
    const hid_t space = rank ? H5Screate_simple(rank, sizes, NULL) : H5Screate(H5S_NULL);
    replace(file, path, space, how->value < 128 ? H5T_NATIVE_DOUBLE : H5T_C_S1, 0, NULL);
}

/* Of a fixed size for an odd `code`. The caller closes it. */
static hid_t text_type(uint8_t code, const char *text)
{
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, code % 2 && text && *text ? strlen(text) : H5T_VARIABLE);
    return type;
}

void set_texts(hid_t file, const char *path, const edit *how)
{
    static const char *const texts[] = {"Line",      "Circle",     "Ellipse",   "BSpline", "Other",
                                        "Plane",     "Cylinder",   "Cone",      "Sphere",  "Torus",
                                        "Extrusion", "Revolution", "Offset",    "unit",    "ft",
                                        "",          NULL,         "\xE9\n\"%s"};
    const char *text = PICK(texts, how->value), *pointers[MAX_TEXTS];
    const hsize_t count = how->place[0] % (MAX_TEXTS + 1);
    const hid_t type = text_type(how->place[1], text);
    const bool fixed = text && H5Tis_variable_str(type) == 0;
    char joined[MAX_TEXTS * sizeof "Revolution"], *end = joined;
    for (size_t i = 0; i < MAX_TEXTS; i++) {
        pointers[i] = text;
        end = fixed ? stpcpy(end, text) : end;
    }
    replace(file, path, H5Screate_simple(count > 0, &count, NULL), type, type,
            fixed ? (const void *)joined : pointers);
    H5Tclose(type);
}

void set_version(hid_t file, const char *path, const edit *how)
{
    static const char *const versions[] = {"1", "2.0", "3.0", "", NULL, "2.0 and far too long"};
    const char *text = PICK(versions, how->value);
    const hid_t group = H5Oopen(file, *path == 'a' ? "absconv" : "parts", H5P_DEFAULT);
    const hid_t type = how->place[0] < 224 ? text_type(how->place[1], text) : H5Tcopy(H5T_STD_I8LE);
    const hid_t space = H5Screate(H5S_SCALAR);
    H5Adelete(group, "version");
    const hid_t label = H5Acreate2(group, "version", type, space, H5P_DEFAULT, H5P_DEFAULT);
    H5Awrite(label, type, H5Tis_variable_str(type) > 0 ? (const void *)&text : text);
    H5Aclose(label);
    H5Sclose(space);
    H5Tclose(type);
    H5Oclose(group);
}
