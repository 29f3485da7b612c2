# `make bench` runs every benchmark, one after another; `make bench ONLY="history http"` some.

BENCH_PACKAGES += calculix-ccx wrk
BENCH_PROGRAMS := $(patsubst %.c,build/%,$(wildcard tests/bench/bench_*.c))
BENCHMARKS := $(BENCH_PROGRAMS) $(wildcard tests/bench/bench_*.py)
CHOSEN_BENCHMARKS = $(if $(ONLY),\
	$(foreach name,$(ONLY),$(filter %/bench_$(name) %/bench_$(name).py,$(BENCHMARKS))),$(BENCHMARKS))

build/tests/bench/%: build/objects/tests/bench/%.o \
		$(patsubst %.c,build/objects/%.o,$(wildcard tests/bench/support/*.c)) \
		build/libserver.a build/libequigrain.a
	@mkdir -p $(@D)
	@$(CC) $(LDFLAGS) $^ $(SERVER_LIBS) -o $@

bench:
	@config/install-packages.sh $(BUILD_PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) all $(BENCH_PROGRAMS) $(VENV)/installed
	@for benchmark in $(CHOSEN_BENCHMARKS); do \
		printf '\n== %s\n' "$$benchmark"; \
		case $$benchmark in \
		*.py) PYTHONPATH=tests $(PYTHON) $$benchmark ;; \
		*) $$benchmark ;; \
		esac || exit 1; \
	done

.PHONY: bench
