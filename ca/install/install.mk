# make install, uninstall, dist and deb: see docs/installing.md. The scripts take their settings from the environment,
# so that a path may hold any character.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
UNITDIR ?= $(PREFIX)/lib/systemd/system

# What dates the manual pages, and every file of the tarball and the package.
RELEASE_TIME = $(or $(SOURCE_DATE_EPOCH),$(shell date +%s -d "$$(sed -n '/^ -- /{s/.*>  //p;q}' ca/install/debian/changelog)"))
TARBALL := $(BUILD)/stirca-$(VERSION).tar.gz

install: all
install uninstall: export STIRCA_PREFIX = $(PREFIX)
install uninstall: export STIRCA_LIBDIR = $(LIBDIR)
install uninstall: export STIRCA_UNITDIR = $(UNITDIR)
install uninstall: export STIRCA_DESTDIR = $(DESTDIR)
install uninstall:
	@ca/install/install.sh $@ $(BUILD) $(VERSION) $(LIBRARY_SONAME) $(RELEASE_TIME)

dist:
	@ca/install/dist.sh $(TARBALL) $(RELEASE_TIME)

# From the tarball, since debian/ has to lie at the top of the tree that is built.
deb: dist
	@$(INSTALL_PACKAGES) build deb
	@rm -rf $(BUILD)/deb && mkdir $(BUILD)/deb && tar -xf $(TARBALL) -C $(BUILD)/deb
	@cd $(BUILD)/deb/stirca-$(VERSION) && cp -R ca/install/debian . && \
		env -u MAKEFLAGS -u MAKELEVEL -u BUILD -u SANITIZE dpkg-buildpackage --build=binary --no-sign
	@cp $(BUILD)/deb/stirca_$(VERSION)_*.deb $(BUILD)/ && echo "Wrote" $(BUILD)/stirca_$(VERSION)_*.deb

reference: $(BUILD)/stirca
	@$< manual > $(BUILD)/commands.md && mv $(BUILD)/commands.md docs/commands.md

run/tests/e2e/test_install.py: all

.PHONY: install uninstall dist deb reference
