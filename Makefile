export CGO_ENABLED ?= 0

# go install's own folder is often not on PATH, so prefer one that is.
BINDIR ?= $(shell scripts/bindir)
TEST_FLAGS ?=

.PHONY: build install demo test test-kafka bench study-alerts study-credibility lint clean

build: ## The four programs, in bin/
	go build -o bin/ ./cmd/...

install: build ## The same, in BINDIR
	install -d "$(BINDIR)"
	install bin/vigie bin/ingest bin/pricer bin/monitor "$(BINDIR)"
	@case ":$$PATH:" in *":$(BINDIR):"*) ;; *) echo "Add $(BINDIR) to your PATH." ;; esac

demo: build ## Everything, on a simulated book
	bin/vigie demo $(DEMO_FLAGS)

test: ## Every test that needs no Java or browser. RACE=1 adds the race detector, which needs a C compiler
	$(if $(RACE),CGO_ENABLED=1) go test $(if $(RACE),-race) -timeout 20m $(TEST_FLAGS) ./...

test-kafka: ## The end-to-end tests on Apache Kafka. Needs Java 17, Maven and kcat
	scripts/kafka run go test -count 1 -timeout 15m $(TEST_FLAGS) ./internal/e2e

bench: build ## The pricer beside a bare Kafka loop, quotes, and the monitor. See docs/performance.md
	go run ./bench pricer
	go run ./bench quotes
	go run ./bench monitor

study-alerts: ## False alarms and days to detection, by simulation. See docs/detection.md
	go run ./bench/alertstudy

study-credibility: ## Four ways to rate on experience, compared. See docs/credibility.md
	go run ./bench/credibilitystudy

lint: ## Needs golangci-lint
	go vet ./...
	golangci-lint run

clean:
	rm -rf bin
