EXTRA_DIST += pyproject.toml python/_absconv_command.py python/absconv python/hatch_build.py

# The package as pip would install it, but of links, for the tests and the benchmarks.
PYTHON_PACKAGE = python/package/absconv

check_DATA += python-package

python-package: all-am
	@rm -rf $(PYTHON_PACKAGE) && $(MKDIR_P) $(PYTHON_PACKAGE)/native/bin
	@$(LN_S) "$(abs_srcdir)"/python/absconv/*.py "$(abs_srcdir)/python/absconv/brep2seq" \
	    "$(abs_srcdir)/python/absconv/dask" $(PYTHON_PACKAGE)
	@$(LN_S) "$(abs_builddir)/core/.libs" $(PYTHON_PACKAGE)/native/lib
	@$(LN_S) "$(abs_builddir)/.libs/absconv" $(PYTHON_PACKAGE)/native/bin

.PHONY: python-package
