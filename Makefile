export PATH := $(CURDIR)/node_modules/.bin:$(PATH)
export DENO_NO_UPDATE_CHECK := 1

BIN := $(CURDIR)/node_modules/.bin
DENO := $(BIN)/deno
BUN := $(BIN)/bun
TOOLS := node_modules/.toolchain
SOURCES := mod.ts package.json $(shell find cli lib ffi include -type f)

# With bytecode, in chunks, the binary parses nothing at its start and loads only one command.
# It reads package.json files so that a user's script can import from its node_modules.
COMPILE := cli/main.ts --compile --bytecode --format=esm --splitting \
  --no-compile-autoload-dotenv --no-compile-autoload-bunfig --compile-autoload-package-json
TARGETS := linux-x64 linux-aarch64 linux-x64-musl linux-aarch64-musl \
  darwin-x64 darwin-aarch64 windows-x64 windows-aarch64

.PHONY: demo drawing tracker test check docs tools build build-deno release package test-install bench conformance \
  torture test-deno test-node test-arm64 test-musl test-windows clean

demo: dist/soil
	dist/soil import-specs demo.soil examples/demo/entity.h
	dist/soil run examples/demo/populate.ts demo.soil
	dist/soil dump demo.soil

drawing: dist/soil
	dist/soil run examples/drawing/server.ts

tracker: dist/soil tracker.soil
	dist/soil migrate tracker.soil examples/tracker/migrations
	dist/soil run examples/tracker/server.ts

tracker.soil: | dist/soil
	dist/soil migrate $@ examples/tracker/migrations
	dist/soil import $@ examples/tracker/issues.csv --spec Issue

# These are slow on Deno, so `make test` runs them only on Bun.
DENO_LATER := tests/cli tests/examples tests/reliability
DENO_TEST := $(DENO) test --allow-all --no-check --parallel

test: dist/soil
	$(DENO_TEST) $(filter-out $(DENO_LATER),$(patsubst %/,%,$(wildcard tests/*/ tests/*.test.ts)))
	$(BUN) test --timeout 60000 --parallel --no-isolate ./tests

test-deno: dist/soil
	$(DENO_TEST) $(DENO_LATER)

# NODES="22" chooses the versions, and TESTS="tests/cli" the folders or files.
NODES := 22 newest
test-node: dist/npm/cli.js
	bash tests/platforms/node.sh "$(NODES)" $(TESTS)

check: $(TOOLS)
	$(DENO) fmt --check
	$(DENO) lint
	$(DENO) check --quiet mod.ts cli lib ffi
	$(DENO) doc --quiet --lint mod.ts

docs: $(TOOLS)
	mkdir -p dist
	$(DENO) doc --html --name=Soil --output=dist/docs mod.ts

build: dist/soil

dist/soil: $(TOOLS) $(SOURCES) Makefile
	$(BUN) build $(COMPILE) --outfile $@

dist/npm/cli.js: $(TOOLS) $(SOURCES) scripts/build-package.js
	node scripts/build-package.js

# Without the last two flags, Deno would embed all of node_modules.
build-deno: $(TOOLS)
	$(DENO) compile --allow-all --no-check --output dist/soil-deno \
	  --node-modules-dir=none --exclude-unused-npm cli/main.ts

release: $(TOOLS)
	node scripts/release.js dist/release "$(TARGETS)" $(COMPILE)

# Packed a second time without `prepare`: only git installs need it, and npm warns users of it.
package: node_modules/.package-lock.json
	mkdir -p dist && rm -rf dist/package dist/soil-*.tgz
	npm pack --loglevel=warn --pack-destination dist
	cd dist && tar -xzf soil-*.tgz && cd package && npm pkg delete scripts devDependencies
	npm pack --silent --pack-destination dist ./dist/package && rm -r dist/package

test-install: dist/soil package
	node --test --test-reporter=spec tests/install/installs.js
	$(DENO) publish --dry-run --allow-dirty --quiet

bench: dist/soil dist/npm/cli.js
	$(DENO) run --allow-all bench/main.ts $(ARGS)

conformance: $(TOOLS)
	$(BUN) tests/compiler/conformance.ts

torture: dist/soil dist/npm/cli.js
	$(BUN) tests/torture/main.ts $(ARGS)

# Each of these three installs what it needs. TESTS chooses the folders or files.
test-arm64: dist/soil dist/linux-aarch64/SHA256SUMS
	bash tests/platforms/arm64.sh $(TESTS)

test-musl: dist/soil dist/linux-x64-musl/SHA256SUMS
	bash tests/platforms/musl.sh $(TESTS)

test-windows: dist/soil dist/npm/cli.js dist/windows-x64/SHA256SUMS
	bash tests/windows/run.sh $(TESTS)

dist/%/SHA256SUMS: $(TOOLS) $(SOURCES) Makefile
	node scripts/release.js $(@D) $* $(COMPILE)

clean:
	rm -rf dist demo.soil demo.soil-wal

tools: $(TOOLS)

$(TOOLS): node_modules/.package-lock.json scripts/toolchain/package-lock.json
	node scripts/install-toolchain.js

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --include=dev
