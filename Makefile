export PATH := $(CURDIR)/node_modules/.bin:$(PATH)
export DENO_NO_UPDATE_CHECK := 1

BIN := $(CURDIR)/node_modules/.bin
DENO := $(BIN)/deno
BUN := $(BIN)/bun
TOOLS := node_modules/.installed
SOURCES := mod.ts $(shell find cli lib ffi include -type f)

.PHONY: demo test check build bench conformance torture test-windows clean

demo: dist/soil
	dist/soil import-specs demo.soil examples/demo/entity.h
	dist/soil run examples/demo/populate.ts demo.soil
	dist/soil dump demo.soil

test: dist/soil
	$(DENO) test --allow-all --no-check --parallel tests
	$(BUN) test --timeout 60000 ./tests

check: $(TOOLS)
	$(DENO) fmt --check
	$(DENO) lint
	$(DENO) check mod.ts cli lib ffi

build: dist/soil

dist/soil: $(TOOLS) $(SOURCES)
	$(BUN) build --compile --no-compile-autoload-dotenv --no-compile-autoload-bunfig \
	  cli/main.ts --outfile $@

bench: dist/soil
	$(DENO) run --allow-all bench/main.ts $(ARGS)

conformance: $(TOOLS)
	$(BUN) tests/compiler/conformance.ts

torture: $(TOOLS)
	$(BUN) tests/torture/main.ts

test-windows: $(TOOLS)
	bash tests/windows/run.sh

clean:
	rm -rf dist demo.soil demo.soil-wal

$(TOOLS): package.json package-lock.json
	npm ci
	touch $@
