if HAVE_HDF5
# The records of the format, which are read in the engine and written in the plugin itself.
noinst_LTLIBRARIES += plugins/h5/libschema.la
plugins_h5_libschema_la_SOURCES = \
    plugins/h5/codec.h \
    plugins/h5/engine.h \
    plugins/h5/extras.h \
    plugins/h5/file.h \
    plugins/h5/schema.h \
    plugins/h5/schema_fields.c \
    plugins/h5/schema_geometry.c \
    plugins/h5/schema_mesh.c \
    plugins/h5/schema_topology.c \
    plugins/h5/store.c \
    plugins/h5/store.h \
    plugins/h5/tables.c \
    plugins/h5/tree.h

noinst_LTLIBRARIES += plugins/h5/libdirect.la
plugins_h5_libdirect_la_SOURCES = \
    plugins/h5/direct/checksum.c \
    plugins/h5/direct/checksum.h \
    plugins/h5/direct/chunk_index.c \
    plugins/h5/direct/chunk_index.h \
    plugins/h5/direct/dataset.c \
    plugins/h5/direct/direct.h \
    plugins/h5/direct/encode.h \
    plugins/h5/direct/filters.c \
    plugins/h5/direct/filters.h \
    plugins/h5/direct/fractal_heap.c \
    plugins/h5/direct/fractal_heap.h \
    plugins/h5/direct/global_heap.c \
    plugins/h5/direct/global_heap.h \
    plugins/h5/direct/group.c \
    plugins/h5/direct/header.c \
    plugins/h5/direct/header.h \
    plugins/h5/direct/link.h \
    plugins/h5/direct/name_index.c \
    plugins/h5/direct/name_index.h \
    plugins/h5/direct/name_order.c \
    plugins/h5/direct/name_order.h \
    plugins/h5/direct/objects.h \
    plugins/h5/direct/output.c \
    plugins/h5/direct/output.h \
    plugins/h5/direct/store.c \
    plugins/h5/store_write.c \
    plugins/h5/store_write.h
plugins_h5_libdirect_la_CPPFLAGS = $(AM_CPPFLAGS)
if HAVE_ZLIB
plugins_h5_libdirect_la_CPPFLAGS += $(ZLIB_CFLAGS)
plugins_h5_libdirect_la_LIBADD = $(ZLIB_LIBS)
else
plugins_h5_libdirect_la_CPPFLAGS += -DWITHOUT_ZLIB
endif

plugin_LTLIBRARIES += plugins/h5.la
plugins_h5_la_SOURCES = \
    plugins/h5/column.c \
    plugins/h5/column.h \
    plugins/h5/extras_write.c \
    plugins/h5/packed_write.c \
    plugins/h5/plugin.c \
    plugins/h5/tree_write.c \
    plugins/h5/write.c
plugins_h5_la_LDFLAGS = $(PLUGIN_LDFLAGS)
plugins_h5_la_LIBADD = plugins/h5/libdirect.la plugins/h5/libschema.la core/libabs.la

plugin_LTLIBRARIES += plugins/h5.engine.la
plugins_h5_engine_la_SOURCES = \
    plugins/h5/extras_mesh.c \
    plugins/h5/extras_read.c \
    plugins/h5/library/chunks.c \
    plugins/h5/library/engine.c \
    plugins/h5/library/groups.c \
    plugins/h5/library/heap.c \
    plugins/h5/library/library.c \
    plugins/h5/library/library.h \
    plugins/h5/library/memo.c \
    plugins/h5/library/open.c \
    plugins/h5/library/read.c \
    plugins/h5/library/reader.h \
    plugins/h5/library/write.c \
    plugins/h5/packed_read.c \
    plugins/h5/read.c \
    plugins/h5/store_read.h \
    plugins/h5/tree_read.c
plugins_h5_engine_la_CPPFLAGS = $(AM_CPPFLAGS) $(HDF5_CFLAGS)
plugins_h5_engine_la_LDFLAGS = $(ENGINE_LDFLAGS)
plugins_h5_engine_la_LIBADD = plugins/h5/libschema.la core/libabs.la $(HDF5_LIBS)
EXTRA_plugins_h5_engine_la_DEPENDENCIES = plugins/h5.la
endif
