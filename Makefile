# Each goal first installs whatever packages it is missing. CMake does the building.

JOBS ?= $(shell scripts/job-count.sh)
CMAKE_FLAGS ?=
SEEDS ?= 1000
ADVERSARY ?= all
DURATION ?= 600
SUITE ?= quick
PREFIX ?= /usr/local

# $(call configure,PRESET,FLAGS)
configure = cmake --preset $(1) --log-level=WARNING -DFNF_CARGO="$$(scripts/find-cargo.sh)" \
              $(2) $(CMAKE_FLAGS) >/dev/null
# $(call compile,PRESET,TARGETS)
compile = cmake --build --preset $(1) --parallel $(JOBS) --target $(2)

WITH_TESTS := -DFNF_BUILD_TESTS=ON
# Tests stay configured once they are: switching them off would make Ninja forget their objects.
TESTS_AS_BEFORE = $(if $(wildcard build/CMakeCache.txt),,-DFNF_BUILD_TESTS=OFF)

.PHONY: build run test install package fuzz test-fetch sweep attacks chaos sanitize lint format bench microbench measure model clean help
.PHONY: check test-long long-test-tools test-asan test-tsan tsan-programs
.PHONY: test-conda
.NOTPARALLEL:
.SILENT:

build: ## Build the optimised program, build/bin/fnf
	scripts/install-deps.sh build
	$(call configure,release,$(TESTS_AS_BEFORE))
	$(call compile,release,fnf)

run: build ## Build, then serve a local cluster until Ctrl-C
	exec build/bin/fnf dev

check: ## Build and run the unit tests, the stories and a few simulator seeds
	scripts/install-deps.sh build test
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,check_programs)
	ctest --preset check

test: ## Build and run all tests but the long ones
	scripts/install-deps.sh build test clients package
	scripts/python-env.sh
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,all)
	ctest --preset release

test-long: long-test-tools ## Run the tests that are slow, or need Go, Prometheus or release 1
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,all long_programs)
	ctest --preset long

long-test-tools:
	scripts/install-deps.sh build test clients package chaos
	scripts/python-env.sh
	scripts/unpack-prometheus.sh
	JOBS=$(JOBS) scripts/build-release-1.sh

install: build ## Install the program and the C++ package; PREFIX=/usr/local says where
	cmake --install build --prefix "$(PREFIX)"

package: build ## Build a Debian package, build/fnf_*.deb
	scripts/install-deps.sh package
	cd build && cpack

fuzz: ## Fuzz each target for DURATION=600 seconds, under sanitizers; TARGETS="..." picks some
	scripts/install-deps.sh build test fuzz
	$(call configure,fuzz,$(WITH_TESTS))
	$(call compile,fuzz,fnf_fuzz)
	JOBS=$(JOBS) scripts/fuzz.sh $(DURATION) $(TARGETS)

test-fetch: build ## Build the bank example through this repository's git URL, and run it
	scripts/install-deps.sh clients
	scripts/python-env.sh
	cd tests/outside && FNF_BUILD="$(CURDIR)/build" FNF_WHOLE_FETCH=1 \
	  ../../build/venv/bin/python -B -m unittest package_test.Fetched

test-conda: ## Build and test with conda-forge's current compilers and libraries; ARGS="..." goes to ctest
	scripts/install-deps.sh build clients package chaos
	scripts/python-env.sh
	scripts/unpack-prometheus.sh
	JOBS=$(JOBS) scripts/test-conda.sh $(ARGS)

sweep: build ## Simulate many short runs with faults; SEEDS=N says how many
	build/bin/fnf sim --sweep $(SEEDS) --adversary $(ADVERSARY) --jobs $(JOBS)

attacks: build ## Print simulated throughput under each adversary; ARGS="..." is passed to fnf sim
	scripts/attack-table.sh $(ARGS)

chaos: ## As root, judge real replicas under faults for DURATION=600 seconds; SEED=N repeats them
	scripts/install-deps.sh build test chaos
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,chaos_test long_programs)
	FNF_CHAOS_SECONDS=$(DURATION) FNF_CHAOS_SEED=$(or $(SEED),$$(date +%s)) \
	  FNF_CHAOS_REPLICAS=$(REPLICAS) exec build/bin/chaos_test

sanitize: test-asan test-tsan ## Run both of the next two goals

test-asan: long-test-tools ## Run most tests, the long ones too, under ASan and UBSan
	$(call configure,asan,$(WITH_TESTS))
	$(call compile,asan,all)
	ctest --preset asan

test-tsan: tsan-programs ## Run the tests that have threads under TSan
	ctest --preset tsan

tsan-programs:
	scripts/install-deps.sh build test
	$(call configure,tsan,$(WITH_TESTS))
	$(call compile,tsan,net_test node_test process_test storage_test)

lint: ## Check formatting, and run clang-tidy, go vet, clippy, ruff and mypy; FILES="..." checks only those
	scripts/install-deps.sh build test lint
	scripts/python-env.sh
	$(call configure,release,$(WITH_TESTS))
	JOBS=$(JOBS) scripts/lint.sh $(FILES)

format: ## Reformat all sources
	scripts/install-deps.sh lint
	scripts/list-sources.sh | xargs clang-format -i
	gofmt -w tests
	"$$(scripts/find-cargo.sh)" fmt --manifest-path cmake/crates/Cargo.toml
	scripts/python-env.sh
	build/venv/bin/ruff format --quiet

bench: ## Measure and plot into build/bench; SUITE=full, ONLY="..." and ARGS="--help" say more
	scripts/install-deps.sh build test bench
	scripts/python-env.sh
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,fnf fnf_microbench)
	exec build/venv/bin/python -B -m bench $(ONLY) --suite $(SUITE) $(ARGS)

microbench: ## Build and run the micro-benchmarks; ARGS="..." is passed on
	scripts/install-deps.sh build test
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,fnf_microbench)
	build/bin/fnf_microbench $(ARGS)

model: ## Check the model of the closing with Spin
	scripts/install-deps.sh model
	model/check.sh

measure: ## Measure real clusters, for about 18 minutes; ONLY=Failover runs one; ONLY=Soak takes 20
	scripts/install-deps.sh build test
	$(call configure,release,$(WITH_TESTS))
	$(call compile,release,fnf_measure)
	build/bin/fnf_measure --gtest_filter='Measure.$(or $(ONLY),*-Measure.Soak)'

clean: ## Remove everything that was built
	rm -rf build

help: ## Show this list
	awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-11s %s\n", $$1, $$2 }' Makefile
	echo
	echo 'JOBS=N sets how many compilers run at once. CMAKE_FLAGS="..." is passed to CMake.'
