# Builds and installs the C libraries, with their headers, a pkg-config file and a CMake package.
# It needs cargo and an ELF linker, and no C++ compiler.
#
#   make && make install PREFIX=/usr/local
#
# `make install` only copies once `make` has run, so it also works under sudo.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
# A folder of its own, because only the installed library carries a SONAME.
BUILD ?= target/install

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# It changes only if something released does, which is to be never.
SONAME := librealprop.so.0
BUILT := $(BUILD)/release
# The system libraries that the static library needs, as the compiler lists them.
NATIVE_LIBS := $(abspath $(BUILD))/native-libs

LIB = $(DESTDIR)$(abspath $(LIBDIR))
INCLUDE = $(DESTDIR)$(abspath $(INCLUDEDIR))
FILL = sed -e 's|@PREFIX@|$(abspath $(PREFIX))|' -e 's|@LIBDIR@|$(abspath $(LIBDIR))|' \
	-e 's|@INCLUDEDIR@|$(abspath $(INCLUDEDIR))|' -e 's|@VERSION@|$(VERSION)|' \
	-e 's|@SONAME@|$(SONAME)|' -e "s|@NATIVE_LIBS@|$$(sed 's/-lgcc_s //' '$(NATIVE_LIBS)')|"

ifneq ($(words $(PREFIX) $(LIBDIR) $(INCLUDEDIR)),3)
$(error PREFIX, LIBDIR and INCLUDEDIR must each be one path without spaces)
endif

.PHONY: all install uninstall

all: $(BUILT)/librealprop.so

$(BUILT)/librealprop.so: Cargo.toml Cargo.lock build.rs $(shell find src -name '*.rs')
	CARGO_PROFILE_RELEASE_DEBUG=false $(CARGO) rustc --locked --release --lib --no-default-features \
		--target-dir '$(BUILD)' -- -C link-arg=-Wl,-soname,$(SONAME) \
		--print native-static-libs='$(NATIVE_LIBS)'
	touch $@

install: all
	install -d '$(INCLUDE)' '$(LIB)/pkgconfig' '$(LIB)/cmake/realprop'
	install -m 644 include/realprop.h include/realprop_cadical.hpp '$(INCLUDE)'
	install -m 644 $(BUILT)/librealprop.a '$(LIB)'
	install -m 755 $(BUILT)/librealprop.so '$(LIB)/librealprop.so.$(VERSION)'
	ln -sf librealprop.so.$(VERSION) '$(LIB)/$(SONAME)'
	ln -sf $(SONAME) '$(LIB)/librealprop.so'
	$(FILL) packaging/realprop.pc.in > '$(LIB)/pkgconfig/realprop.pc'
	$(FILL) packaging/realprop-config.cmake.in > '$(LIB)/cmake/realprop/realprop-config.cmake'
	$(FILL) packaging/realprop-config-version.cmake.in \
		> '$(LIB)/cmake/realprop/realprop-config-version.cmake'

uninstall:
	rm -f '$(INCLUDE)/realprop.h' '$(INCLUDE)/realprop_cadical.hpp' '$(LIB)'/librealprop.* \
		'$(LIB)/pkgconfig/realprop.pc' '$(LIB)'/cmake/realprop/realprop-config*.cmake
