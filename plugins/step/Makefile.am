plugin_LTLIBRARIES += plugins/step.la
plugins_step_la_SOURCES = \
    plugins/step/bodies.c \
    plugins/step/colors.c \
    plugins/step/duplicates.c \
    plugins/step/external.c \
    plugins/step/instances.c \
    plugins/step/items.c \
    plugins/step/labels.c \
    plugins/step/links.c \
    plugins/step/links.h \
    plugins/step/losses.c \
    plugins/step/members.c \
    plugins/step/plugin.c \
    plugins/step/products.c \
    plugins/step/properties.c \
    plugins/step/reader.h \
    plugins/step/roots.c \
    plugins/step/shapes.c \
    plugins/step/sources.c \
    plugins/step/structure.c \
    plugins/step/styles.c \
    plugins/step/tessellation.c \
    plugins/step/transforms.c
plugins_step_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_step_la_LIBADD = plugins/step/libbrep.la common/libstep.la core/libabs.la
