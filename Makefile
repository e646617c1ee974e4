export GOTOOLCHAIN := go1.27.3
export CGO_ENABLED := 0
# Property tests draw the same cases every time, unless you name another seed.
export RAPID_SEED ?= 1

GOLANGCI_LINT ?= golangci-lint

.PHONY: build demo test test-long test-slurm bench lint validate studies

build:
	go build -o bin/hmsim ./cmd/hmsim

# Memory holds three quarters of the footprint, so pages are evicted as well as moved.
demo: build
	bin/hmsim compare examples/traces/sort.hmt --set tiers.dram.size=20% --set tiers.pcm.size=55% \
		--policy clock --policy lru --policy opt --policy predict-migrate

test:
	go test -short ./...
	cd examples/custom-policy && go test ./...

test-long:
	go test -timeout 30m ./...

# Needs root and Slurm. WITH_CLUSTER runs its arguments beside a throwaway one-node cluster.
WITH_CLUSTER ?= ../shared/slurm/with-cluster
test-slurm:
	HMSIM_TEST_CLUSTER=1 $(WITH_CLUSTER) go test -count=1 -run Slurm ./internal/sweep

# Compares device timing and energy with the recorded results of other simulators.
validate:
	go run ./internal/validation/cmd

# Reruns the studies and rewrites their tables in docs/studies.md.
studies:
	go test -timeout 30m ./internal/manual -run Studies -update

bench:
	go test -run '^$$' -bench . -benchmem ./...

lint:
	go build ./...
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	cd examples/custom-policy && go vet ./... && $(GOLANGCI_LINT) run ./...
	@unformatted=$$("$$(go env GOROOT)/bin/gofmt" -l .) || exit 1; test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
