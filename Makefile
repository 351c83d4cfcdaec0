export CGO_ENABLED ?= 0

# go install's own folder is often not on PATH, so prefer one that is.
BINDIR ?= $(shell scripts/bindir)
TEST_FLAGS ?=

.PHONY: build install demo test test-kafka test-peer chaos fuzz dist bench study-alerts study-credibility study-lapses lint clean

build: ## The four programs, in bin/
	go build -o bin/ ./cmd/...

install: build ## The same, in BINDIR
	install -d "$(BINDIR)"
	install bin/vigie bin/ingest bin/pricer bin/monitor "$(BINDIR)"
	@case ":$$PATH:" in *":$(BINDIR):"*) ;; *) echo "Add $(BINDIR) to your PATH." ;; esac

dist: ## Archives for Linux and macOS, in dist/
	scripts/dist

demo: build ## Everything, on a simulated book
	bin/vigie demo $(DEMO_FLAGS)

# The tests of these are sequential, so the race detector would only make them ten times slower.
SEQUENTIAL := /(schemas|state|deploy|bench.*|cmd/.*|examples/.*|internal/(annuity|book|chaos|cli.*|compat|credibility|cube|development|drift|fleet|identity|layerprice|link|mapping|measure|offline|records|serde|sheet|simulate|starter|steering|tail|tariff|testkit/.*|top|treaty|vehicles|web|wire|yamlfile))$$

# Between them, these end-to-end tests start the services' goroutines. test-kafka runs the others.
RACED := ^Test(Acceptance|Recovery|Quotes|ChangesFeed|TopicsThroughMappings|OneTrace.*|MonitorsAndSilentSources|StudyReportsItsProgress|SigningIn|BookLarger.*|SecondUp.*)$$

test: ## Every test that needs no Java. RACE=1 adds the race detector, which needs a C compiler
ifdef RACE
	go test -timeout 20m $(TEST_FLAGS) $$(go list ./... | grep -E '$(SEQUENTIAL)')
	CGO_ENABLED=1 go test -race -timeout 20m $(TEST_FLAGS) $$(go list ./... | grep -vE '$(SEQUENTIAL)|/e2e$$')
	CGO_ENABLED=1 go test -race -timeout 20m $(TEST_FLAGS) -run '$(RACED)' ./internal/e2e
else
	go test -timeout 20m $(TEST_FLAGS) ./...
endif

test-kafka: ## The end-to-end tests on Apache Kafka. Needs Java 17, Maven, kcat and Python
	VIGIE_TEST_PYTHON=$$(scripts/python) scripts/kafka run go test -count 1 -timeout 15m $(TEST_FLAGS) ./internal/e2e

chaos: ## A hundred faults on three Kafka brokers, or as CHAOS_FLAGS say. Needs Java 17 and Maven. See docs/faults.md
	VIGIE_TEST_KAFKA_JARS=$$(scripts/kafka jars) go test -count 1 -v -timeout 90m $(TEST_FLAGS) ./internal/chaos $(CHAOS_FLAGS)

fuzz: ## Every fuzz target, for FUZZ_TIME each
	scripts/fuzz

bench: build ## All the benchmarks, on Apache Kafka, in about an hour. Needs a JDK and Maven. See docs/performance.md
	go build -o bin/ ./bench
	scripts/kafka run sh -ec 'for name in pipeline pricer history recovery quotes fleets load; do bin/bench $$name; echo; done'
	bin/bench reinsurance
	bin/bench monitor --dir bin/large-book
	bin/bench dashboard --dir bin/large-book
	bin/bench studies --dir bin/large-book
	rm -rf bin/large-book

test-peer: build ## Kafka Streams and the pricer must publish the same results for a small book. Needs a JDK and Maven
	scripts/kafka run go run ./bench pricer --policies 3000 --years 2 --repeats 1 --only vigie,at-least-once

study-alerts: ## False alarms and days to detection, by simulation. See docs/detection.md
	go run ./bench/alertstudy

study-credibility: ## Four ways to rate on experience, compared. See docs/credibility.md
	go run ./bench/credibilitystudy

study-lapses: ## The renewal optimiser beside a flat increase. See docs/renewals.md
	go run ./bench/lapsestudy

lint: ## Needs golangci-lint
	go vet ./...
	golangci-lint run
	npx --yes --package typescript@7.1.2 tsc --noEmit --allowJs --checkJs --strict --target es2023 --module es2022 --moduleDetection force internal/web/static/app.js

clean:
	rm -rf bin dist
