bin_PROGRAMS = absconv
absconv_SOURCES = \
    cli/arguments.c \
    cli/batch/batch.c \
    cli/batch/child.c \
    cli/batch/child.h \
    cli/batch/claims.c \
    cli/batch/claims.h \
    cli/batch/feeder.c \
    cli/batch/feeder.h \
    cli/batch/ledger.c \
    cli/batch/ledger.h \
    cli/batch/machine.c \
    cli/batch/machine.h \
    cli/batch/pool.c \
    cli/batch/pool.h \
    cli/batch/printer.c \
    cli/batch/printer.h \
    cli/batch/progress.c \
    cli/batch/progress.h \
    cli/batch/ticket.c \
    cli/batch/ticket.h \
    cli/batch/worker.c \
    cli/batch/worker.h \
    cli/cli.h \
    cli/files.c \
    cli/files.h \
    cli/help.c \
    cli/inputs/choice.c \
    cli/inputs/choice.h \
    cli/inputs/list.c \
    cli/inputs/list.h \
    cli/inputs/plan.c \
    cli/inputs/plan.h \
    cli/inputs/plan_file.c \
    cli/main.c \
    cli/messages.c \
    cli/quantity.c \
    cli/quantity.h \
    cli/report/history.c \
    cli/report/history.h \
    cli/report/line.h \
    cli/report/outcome.c \
    cli/report/outcome.h \
    cli/report/report.c \
    cli/report/report.h \
    cli/statistics/charts.c \
    cli/statistics/charts.h \
    cli/statistics/html.c \
    cli/statistics/statistics.c \
    cli/statistics/statistics.h \
    cli/statistics/tally.c \
    cli/statistics/tally.h \
    cli/statistics/text.c \
    cli/table.c \
    cli/table.h
absconv_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/cli $(CJSON_CFLAGS)
absconv_LDFLAGS = $(QUICK_LOADING)
absconv_LDADD = core/libabs.la $(CJSON_LIBS)

if HAVE_CJSON
absconv_SOURCES += cli/report/line.c cli/statistics/json.c
else
absconv_SOURCES += cli/without_json.c
endif

dist_man_MANS = man/absconv.1 man/libabs.3 man/absconv-plugin.7
EXTRA_DIST += cli/completion.bash

# Bash loads a completion by the command's name.
completiondir = $(datadir)/bash-completion/completions

install-data-local:
	$(MKDIR_P) "$(DESTDIR)$(completiondir)"
	$(INSTALL_DATA) $(srcdir)/cli/completion.bash "$(DESTDIR)$(completiondir)/absconv"

uninstall-local:
	rm -f "$(DESTDIR)$(completiondir)/absconv"
