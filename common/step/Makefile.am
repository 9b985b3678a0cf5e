# The text of STEP files, for the plugins that read them.
noinst_LTLIBRARIES += common/libstep.la
common_libstep_la_SOURCES = \
    common/step/check.c \
    common/step/classify.c \
    common/step/classify.h \
    common/step/file.c \
    common/step/file.h \
    common/step/index.c \
    common/step/index.h \
    common/step/invisible.c \
    common/step/invisible.h \
    common/step/name.c \
    common/step/number.c \
    common/step/number.h \
    common/step/options.h \
    common/step/parse.c \
    common/step/parse.h \
    common/step/record.c \
    common/step/record.h \
    common/step/scan.c \
    common/step/scan.h \
    common/step/text.c \
    common/step/text.h \
    common/step/types.c \
    common/step/types.h \
    common/step/units.c \
    common/step/units.h
