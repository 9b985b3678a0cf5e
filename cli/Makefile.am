bin_PROGRAMS = absconv
absconv_SOURCES = cli/arguments.c cli/cli.h cli/help.c cli/main.c cli/worker.c
absconv_LDADD = core/libabs.la
