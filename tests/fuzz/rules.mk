# `make fuzz` runs each libFuzzer target for FUZZ_SECONDS under ASan and UBSan, one after another;
# `make fuzz-tesr` runs one. A failing input is left in build/fuzz/.

FUZZ_PACKAGES := clang libclang-rt-dev libomp-dev
FUZZ_SECONDS ?= 60
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SOURCES := $(wildcard server/formats/*.c server/formats/*/*.c) tests/unit/support/upload.c

$(eval $(call variant,build/fuzz,$$(SANITIZE) -fsanitize=fuzzer-no-link))
build/fuzz/%: override CC := clang

build/fuzz/libformats.a: $(FUZZ_SOURCES:%.c=build/fuzz/objects/%.o)
	@$(RM) $@
	@$(AR) rcs $@ $^

build/fuzz/fuzz_%: build/fuzz/objects/tests/fuzz/fuzz_%.o build/fuzz/libformats.a \
		build/fuzz/libequigrain.a
	@$(CC) $(SANITIZE) -fsanitize=fuzzer $^ $(SERVER_LIBS) -o $@

$(FUZZ_NAMES:%=fuzz-%): fuzz-%: build/fuzz/fuzz_%
	@mkdir -p build/fuzz/corpus/$*
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=10 -malloc_limit_mb=256 -verbosity=0 \
		-print_final_stats=1 -artifact_prefix=build/fuzz/$*- \
		build/fuzz/corpus/$* $(wildcard tests/fuzz/seeds/$*)

fuzz:
	@config/install-packages.sh $(BUILD_PACKAGES) $(FUZZ_PACKAGES)
	@for name in $(FUZZ_NAMES); do $(MAKE) fuzz-$$name || exit 1; done

.PHONY: fuzz $(FUZZ_NAMES:%=fuzz-%)
-include $(shell find build/fuzz/objects -name '*.d' 2>/dev/null)
