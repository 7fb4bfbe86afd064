# `make install`, `make uninstall` and `make deb`. The files they use are in packaging/.

PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*PPM_VERSION "\(.*\)".*/\1/p' runtime/include/ppm_version.h)

.PHONY: install uninstall deb

# The paths reach the scripts through the environment, so they may hold any character.
install uninstall: export PREFIX := $(PREFIX)
install uninstall: export DESTDIR := $(DESTDIR)

install: all
	@packaging/files.sh install $(BUILD) $(VERSION)

uninstall:
	@packaging/files.sh uninstall $(BUILD) $(VERSION)

deb: all
	@packaging/debian/deb.sh $(BUILD) $(VERSION)
