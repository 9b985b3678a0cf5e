/* A plugin of another ABI. */
#include <abs/plugin.h>

ABS_API const abs_plugin_descriptor abs_plugin = {ABS_PLUGIN_ABI + 1, "future", NULL};
