version: "2"

run:
  tests: true

linters:
  default: standard
  enable:
    - bodyclose
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - misspell # No locale: prose is British, and many APIs are American.
    - nolintlint
    - revive
    - unconvert

  settings:
    # The pure packages are listed twice: here, and under exclusions for forbidigo.
    depguard:
      rules:
        pure:
          list-mode: lax
          files:
            - ${base-path}/schemas/**
            - ${base-path}/state/**
            - ${base-path}/internal/annuity/**
            - ${base-path}/internal/treaty/**
            - ${base-path}/internal/layerprice/**
            - ${base-path}/internal/answer/**
            - ${base-path}/internal/book/**
            - ${base-path}/internal/calibrate/*.go
            - ${base-path}/internal/credibility/**
            - ${base-path}/internal/cube/**
            - ${base-path}/internal/development/**
            - ${base-path}/internal/drift/**
            - ${base-path}/internal/experience/**
            - ${base-path}/internal/glm/**
            - ${base-path}/internal/measure/**
            - ${base-path}/internal/records/**
            - ${base-path}/internal/steering/**
            - ${base-path}/internal/fleet/**
            - ${base-path}/internal/identity/**
            - ${base-path}/internal/link/**
            - ${base-path}/internal/vehicles/**
            - ${base-path}/internal/tail/**
            - ${base-path}/internal/tariff/**
            - ${base-path}/internal/wire/**
            - ${base-path}/internal/yamlfile/**
            - "!$test"
          deny:
            - pkg: os
              desc: &pure a pure package does no I/O, so that a replay gives the same prices
            - { pkg: net, desc: *pure }
            - { pkg: github.com/twmb/franz-go, desc: *pure }
            - { pkg: github.com/vigie-pricing/vigie/internal/pagelog, desc: *pure }
            - { pkg: github.com/ClickHouse, desc: *pure }
            - { pkg: go.opentelemetry.io, desc: *pure }
        streams:
          list-mode: lax
          files:
            - ${base-path}/streams/**
          # All of internal is denied, so that a new insurance package is too.
          allow:
            - github.com/vigie-pricing/vigie/internal/embedded
            - github.com/vigie-pricing/vigie/internal/pagelog
          deny:
            - pkg: github.com/vigie-pricing/vigie/schemas
              desc: &generic streams knows no insurance
            - { pkg: github.com/vigie-pricing/vigie/state, desc: *generic }
            - { pkg: github.com/vigie-pricing/vigie/internal, desc: *generic }

    forbidigo:
      analyze-types: true
      forbid:
        - pattern: ^time\.(Now|Since|Until)$
          msg: a pure package has no clock; take the time as an argument

    misspell:
      ignore-rules: [sinistre, adress] # French headers

    nolintlint:
      require-explanation: true
      require-specific: true

  exclusions:
    presets:
      - std-error-handling
    rules:
      - linters: [forbidigo]
        path-except: ^(schemas|state|internal/(annuity|treaty|layerprice|answer|book|calibrate|credibility|cube|development|drift|experience|fleet|glm|identity|link|measure|records|steering|tail|tariff|vehicles|wire|yamlfile))/
      - linters: [forbidigo]
        path: _test\.go$

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - github.com/vigie-pricing/vigie

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
