# Targets: all, demo, test, serve, bench, install, format, clean. docs/development.md has the rest.

VERSION := 0.1.0
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
MAKEFLAGS += --no-print-directory --no-builtin-rules -j$(shell getconf _NPROCESSORS_ONLN)
.DELETE_ON_ERROR:
.SECONDARY:

# ---- Dependencies: pkg-config modules, and the Debian and Ubuntu packages that hold them

CORE_MODULES := openblas lapacke fftw3 zlib
SERVER_MODULES := sqlite3 libmicrohttpd jansson libcurl inih nettle expat yaml-0.1
BUILD_PACKAGES := gcc libc6-dev pkg-config libopenblas-dev liblapacke-dev libfftw3-dev zlib1g-dev \
	libsqlite3-dev libmicrohttpd-dev libjansson-dev libcurl4-openssl-dev libinih-dev nettle-dev \
	libexpat1-dev libyaml-dev
DEMO_PACKAGES := curl jq
TEST_PACKAGES := libcmocka-dev clang clang-format clang-tidy libomp-dev shellcheck python3-venv \
	ca-certificates git
BENCH_PACKAGES := python3-venv ca-certificates

MODULE_FLAGS := $(patsubst -I%,-isystem %,\
	$(shell pkg-config --cflags $(CORE_MODULES) $(SERVER_MODULES) 2>/dev/null))
CORE_LIBS := $(shell pkg-config --libs $(CORE_MODULES) 2>/dev/null) -fopenmp -pthread -lm
SERVER_LIBS := $(shell pkg-config --libs $(SERVER_MODULES) 2>/dev/null) $(CORE_LIBS)

# ---- Compilation

SOURCE_FLAGS = -std=c11 -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -DEG_VERSION='"$(VERSION)"' \
	-I. -Ibuild/generated $(MODULE_FLAGS) $(CPPFLAGS) -fopenmp \
	-Wall -Wextra -Wshadow -Wmissing-prototypes -Wvla -Wformat-security
CODE_FLAGS = -fPIC -fvisibility=hidden -fno-math-errno -ffp-contract=fast -MMD -MP $(WERROR)
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

CORE_SOURCES := $(wildcard core/*.c core/*/*.c)
SERVER_SOURCES := $(wildcard server/*.c server/*/*.c server/*/*/*.c)

# $(call variant,FOLDER,FLAGS): the core library and any other object, compiled one way.
define variant
$1/objects/%.o: %.c
	@mkdir -p $$(@D)
	@echo "CC $$@"
	@$$(CC) $$(SOURCE_FLAGS) $$(CODE_FLAGS) $2 -c $$< -o $$@
$1/libequigrain.a: $$(CORE_SOURCES:%.c=$1/objects/%.o)
	@$$(RM) $$@
	@$$(AR) rcs $$@ $$^
endef

all: build/libequigrain.a build/libequigrain.so

$(eval $(call variant,build,$$(CFLAGS) $$(NUMERIC_FLAGS)))
$(eval $(call variant,build/asan,$$(SANITIZE)))
$(eval $(call variant,build/asan-double,$$(SANITIZE) -DEG_DOUBLE))
build/objects/core/%.o: NUMERIC_FLAGS := -O3

build/libequigrain.so.0: $(CORE_SOURCES:%.c=build/objects/%.o)
	@echo "LD $@"
	@$(CC) -shared -Wl,-soname,$(@F) $(LDFLAGS) $^ $(CORE_LIBS) -o $@
build/libequigrain.so: build/libequigrain.so.0
	@ln -sf $(<F) $@

clean:
	$(RM) -r build

.PHONY: all clean

# Each part of the tree adds its own packages, checks and files to the lists above.
include $(wildcard web/rules.mk clients/*/rules.mk tests/*/rules.mk) tests/rules.mk
-include $(shell find build/objects build/asan build/asan-double -name '*.d' 2>/dev/null)
