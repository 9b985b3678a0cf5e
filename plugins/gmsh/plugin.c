/* The stages around Gmsh. Writing its format needs only this small front. */
#include "filters.h"
#include "msh.h"

static unsigned choose_layers(const abs_job *job, const abs_model *model)
{
    (void)job;
    return abs_model_layers(model) & ABS_LAYER_VOLUME;
}

static const abs_option msh_options[] = {
    {"version", ABS_OPTION_CHOICE, "4.1", .choices = "4.1|2.2", .help = "of the format"},
    {"binary", ABS_OPTION_FLAG, "no", .help = "write binary rather than text"},
    {"names", ABS_OPTION_FLAG, "no",
     .help = "add the CAD file's names to the groups: face_3:inlet"},
    ABS_SPLIT_OPTION,
    {0},
};

static const abs_stage writer = {
    .size = sizeof(abs_stage),
    .kind = ABS_WRITER,
    .name = "msh",
    .summary = "the mesh with any tetrahedra for solvers, with a group for each face and solid",
    .extensions = "msh",
    .options = msh_options,
    .flags = ABS_STAGE_SPLITS,
    .needs = ABS_LAYER_MESH,
    .chooses = choose_layers,
    .write = write_msh,
};

/* Without the library the filters remain, to say what is missing. */
#ifdef HAVE_GMSH
#define WITH_GMSH(filter) filter
#else
#define WITH_GMSH(filter) refuse

static abs_status refuse(abs_job *job, abs_model *model)
{
    (void)model;
    return abs_job_fail(job, "needs Gmsh, without which absconv was built; install it, as "
                             "scripts/install-deps does, and build or install absconv again");
}
#endif

#define ABSOLUTE_SIZE_OPTION                                                                       \
    {                                                                                              \
        "absolute_size", ABS_OPTION_REAL, "0", 0, 1e12,                                            \
            .help = "a length in the model's unit that replaces size, unless it is 0"              \
    }
#define TIMEOUT_OPTION                                                                             \
    {                                                                                              \
        "timeout", ABS_OPTION_REAL, "600", 0, 1e9,                                                 \
            .help = "the seconds that Gmsh may take for one body or solid; 0 is no limit"          \
    }

static const abs_option surface_options[] = {
    {"size", ABS_OPTION_REAL, "0.05", 1e-6, 1e3,
     .help = "the longest sides, as a share of the part's diagonal"},
    ABSOLUTE_SIZE_OPTION,
    {"segments", ABS_OPTION_REAL, "12", 0, 1000,
     .help = "shorten sides to so many for a full turn; 0 is not to"},
    {"least", ABS_OPTION_REAL, "0.05", 0, 1, .help = "but not below this share of the size"},
    {"algorithm", ABS_OPTION_CHOICE, "frontal", .choices = "frontal|delaunay|adapt",
     .help = "Gmsh's Frontal-Delaunay, Delaunay or MeshAdapt"},
    {"limit", ABS_OPTION_INTEGER, "20000000", 1, 2e8,
     .help = "refuse if more triangles are estimated for a part"},
    TIMEOUT_OPTION,
    {0},
};

static const abs_option volume_options[] = {
    {"size", ABS_OPTION_REAL, "0", 0, 1e3,
     .help =
         "of sides, as a share of the diagonal; 0 follows the surface, which is meshed at 0.05"},
    ABSOLUTE_SIZE_OPTION,
    {"algorithm", ABS_OPTION_CHOICE, "delaunay", .choices = "delaunay|hxt",
     .help = "which of Gmsh's is tried first"},
    {"optimize", ABS_OPTION_FLAG, "yes", .help = "improve the shapes of the tetrahedra"},
    {"limit", ABS_OPTION_INTEGER, "20000000", 1, 2e8,
     .help = "refuse if more tetrahedra are estimated; a repeated body counts once"},
    TIMEOUT_OPTION,
    {0},
};

static const abs_stage surface_mesher = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "gmsh",
    .summary = "Gmsh's triangle mesh",
    .options = surface_options,
    .priority = -10,
    .needs = ABS_LAYER_BREP,
    .makes = ABS_LAYER_MESH,
    .filter = WITH_GMSH(mesh_with_gmsh),
};

static const abs_stage volume_mesher = {
    .size = sizeof(abs_stage),
    .kind = ABS_FILTER,
    .name = "tet",
    .summary = "tetrahedra that fill each solid, and leave its surface mesh as it is",
    .options = volume_options,
    .makes = ABS_LAYER_VOLUME,
    .filter = WITH_GMSH(fill_solids),
};

ABS_PLUGIN("gmsh", &surface_mesher, &volume_mesher, &writer);
