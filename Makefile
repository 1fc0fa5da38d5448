# make                       the command and the C libraries, in build/
# make install PREFIX=DIR    those, the header, the Fortran sources, and pkg-config and CMake packages
# make test, lint, bench     each installs the Debian and Python packages that it lacks
# make bindings              the header and the raw Fortran and Julia layers, after a change in src/capi
#
# FEATURES=mpi builds for several ranks. PROFILE=dev builds fast and runs slowly.

PREFIX ?= /usr/local
PROFILE ?= release
FEATURES ?=
TEST_PROFILE ?= dev
CARGO ?= cargo
PYTHON ?= python3
CARGO_TARGET_DIR ?= target

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The C API only grows, so this number does not follow the version.
SONAME := libarbora.so.1
OUT := build/$(PROFILE)$(FEATURES:%=-%)
COMPILED := $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)
CARGO_FLAGS := --locked --profile $(PROFILE) $(FEATURES:%=--features %)
SOURCES := Makefile Cargo.toml Cargo.lock $(shell find src -name '*.rs')
SYSTEM_LIBS = $(if $(filter mpi,$(FEATURES)),$(filter -L% -l%,$(shell mpicc -show)) )-lpthread -lm -ldl -lrt
# In the order in which they compile.
FORTRAN := arbora_c.f90 arbora_callbacks.f90 arbora_sessions.f90 arbora_builders.f90 arbora.f90

# Debian's cbindgen is older than the syntax of Rust 2024.
CBINDGEN_VERSION := 0.29.2
CBINDGEN := build/cbindgen-$(CBINDGEN_VERSION)/bin/cbindgen
VENV := build/venv/bin
JULIA := build/julia/julia
BUILD_PACKAGES := build-essential pkg-config python3-venv libopenmpi-dev openmpi-bin libclang-dev
TEST_PACKAGES := $(BUILD_PACKAGES) gfortran cmake valgrind git chromium

# Installs the Python package in the environment $(1), from what cargo has compiled in the profile $(2).
install_wheel = CARGO_TARGET_DIR="$$(realpath -m $(CARGO_TARGET_DIR))" $(1)/pip install --quiet --force-reinstall \
    --no-deps --config-settings build-args="--locked --profile $(2)" ./bindings/python

.PHONY: all install bindings test test-rust test-python test-bindings test-package lint bench bench-python clean packages
.DELETE_ON_ERROR:
# The steps share cargo's folder, and cargo uses every core itself.
.NOTPARALLEL:

all: $(OUT)/arbora $(OUT)/$(SONAME) $(OUT)/libarbora.a

$(OUT)/arbora: $(SOURCES)
	$(CARGO) build $(CARGO_FLAGS) --bin arbora
	install -D $(COMPILED)/arbora $@

# The archive is linked into one object, so that every symbol but those of the API can be made local.
$(OUT)/$(SONAME) $(OUT)/libarbora.a &: $(SOURCES)
	$(CARGO) rustc $(CARGO_FLAGS) --example arbora_c --crate-type cdylib,staticlib -- -C link-arg=-Wl,-soname,$(SONAME)
	install -D $(COMPILED)/examples/libarbora_c.so $(OUT)/$(SONAME)
	$(LD) -r --gc-sections --force-group-allocation -o $(OUT)/arbora.o $(COMPILED)/examples/libarbora_c.a \
	    $$(nm -D --defined-only $(OUT)/$(SONAME) | awk '{print "-u", $$3}')
	objcopy --wildcard --keep-global-symbol 'arbora_*' -R .llvmbc -R .llvmcmd --strip-unneeded $(OUT)/arbora.o
	rm -f $(OUT)/libarbora.a && $(AR) rcs $(OUT)/libarbora.a $(OUT)/arbora.o

install: WHERE = $(shell realpath -ms -- $(if $(filter ~/%,$(PREFIX)),~/"$(PREFIX:~/%=%)","$(PREFIX)"))
install: TO = $(DESTDIR)$(WHERE)
install: FILL = sed -e 's|@VERSION@|$(VERSION)|; s|@SONAME@|$(SONAME)|; s|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|'
install: all
	install -D -t "$(TO)/bin" $(OUT)/arbora
	install -D -m 644 -t "$(TO)/include" include/arbora.h
	install -D -m 644 -t "$(TO)/lib" $(OUT)/$(SONAME) $(OUT)/libarbora.a
	ln -sf $(SONAME) "$(TO)/lib/libarbora.so"
	install -D -m 644 -t "$(TO)/share/arbora/fortran" $(FORTRAN:%=bindings/fortran/%)
	install -d "$(TO)/lib/pkgconfig" "$(TO)/lib/cmake/Arbora"
	$(FILL) -e 's|@FORTRAN@|$(FORTRAN:%=$${fortrandir}/%)|' -e "s|@PREFIX@|$(WHERE)|" -e '/^prefix=/s/ /\\ /g' \
	    bindings/c/arbora.pc.in > "$(TO)/lib/pkgconfig/arbora.pc"
	$(FILL) -e 's|@FORTRAN@|$(FORTRAN)|' bindings/c/ArboraConfig.cmake.in > "$(TO)/lib/cmake/Arbora/ArboraConfig.cmake"
	$(FILL) bindings/c/ArboraConfigVersion.cmake.in > "$(TO)/lib/cmake/Arbora/ArboraConfigVersion.cmake"

bindings: build/arbora.h
	cp build/arbora.h include/arbora.h
	$(PYTHON) bindings/generate.py

build/arbora.h: $(CBINDGEN) bindings/c/cbindgen.toml $(shell find src/capi -name '*.rs')
	$(CBINDGEN) --quiet --config bindings/c/cbindgen.toml src/capi/mod.rs > $@

$(CBINDGEN):
	CARGO_PROFILE_DEV_DEBUG=false $(CARGO) install cbindgen --version $(CBINDGEN_VERSION) --locked --debug \
	    --root build/cbindgen-$(CBINDGEN_VERSION)

packages:
	@.ci/install-packages $(TEST_PACKAGES)

$(JULIA):
	.ci/install-julia $(@D)

build/venv/ready: tests/requirements.txt
build/bench-venv/ready: benches/requirements.txt
build/venv/ready build/bench-venv/ready:
	@.ci/install-packages python3-venv
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet --requirement $^
	touch $@

test: test-rust test-python test-bindings test-package

# The feature only adds tests, so one build serves them all. The steps below run a build without it.
test-rust: packages
	$(CARGO) test --locked --profile $(TEST_PROFILE) --features mpi --no-fail-fast

test-python: packages build/venv/ready
	$(MAKE) PROFILE=$(TEST_PROFILE) FEATURES= build/$(TEST_PROFILE)/arbora
	$(call install_wheel,$(VENV),$(TEST_PROFILE))
	ARBORA="$(CURDIR)/build/$(TEST_PROFILE)/arbora" $(VENV)/pytest tests/python

test-bindings: packages build/venv/ready build/arbora.h $(JULIA)
	diff -u include/arbora.h build/arbora.h || { echo "The header is out of step: run 'make bindings'."; exit 1; }
	rm -rf build/prefix build/prefix-mpi
	$(MAKE) install PROFILE=$(TEST_PROFILE) FEATURES=mpi DESTDIR= PREFIX=build/prefix-mpi
	$(MAKE) install PROFILE=$(TEST_PROFILE) FEATURES= DESTDIR= PREFIX=build/prefix
	ARBORA_PREFIX=build/prefix ARBORA_MPI_PREFIX=build/prefix-mpi ARBORA_JULIA=$(JULIA) $(VENV)/pytest tests/bindings

test-package: packages build/venv/ready
	CARGO_TARGET_DIR="$$(realpath -m $(CARGO_TARGET_DIR))" ARBORA_PROFILE=$(TEST_PROFILE) $(VENV)/pytest tests/package

lint: build/venv/ready
	@.ci/install-packages $(BUILD_PACKAGES)
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(CARGO) clippy --locked --all-targets --features mpi -- -D warnings
	$(CARGO) clippy --locked --all-targets --no-default-features -- -D warnings
	$(VENV)/ruff check
	$(VENV)/ruff format --check
	$(VENV)/mypy benches bindings

bench: build/bench-venv/ready
	$(CARGO) build --locked --release --bins --examples
	build/bench-venv/bin/python benches/run.py $(BENCH_ARGS)

bench-python: build/venv/ready
	$(call install_wheel,$(VENV),release)
	$(VENV)/python benches/from_python.py $(BENCH_ARGS)

clean:
	$(CARGO) clean
	rm -rf build
