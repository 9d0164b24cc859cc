version: "2"
run:
  build-tags: [slow, nosqlite, disable_libutp] # the last two as in bench/build.go
  allow-parallel-runners: true
linters:
  default: standard
  enable: [bodyclose, copyloopvar, depguard, errorlint, misspell, nolintlint, revive, unconvert]
  settings:
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: context-as-argument
          arguments: [{allowTypesBefore: "*testing.T,testing.TB"}]
        - name: error-strings
        - name: indent-error-flow
        - name: var-naming
    depguard:
      rules:
        pure:
          list-mode: lax
          files: ["**/internal/policy/**", "**/internal/unit/**", "**/temporal/**", "**/codec/**", "!$test"]
          allow:
            - github.com/tdht-project/tdht/internal/policy
            - github.com/tdht-project/tdht/internal/unit
            - github.com/tdht-project/tdht/temporal
            - github.com/tdht-project/tdht/codec
          deny:
            - {pkg: github.com/tdht-project/tdht, desc: pure packages import only each other}
            - {pkg: github.com/libp2p, desc: policies see handles and never connections}
            - {pkg: os, desc: pure packages do no I/O}
            - {pkg: net, desc: pure packages do no I/O}
            - {pkg: sync, desc: pure packages hold no locks}
            - {pkg: context, desc: pure packages never block}
            - {pkg: crypto/rand, desc: randomness is passed in}
        below-node:
          files:
            - "**/dht/**"
            - "**/streaming/**"
            - "**/internal/{manifest,hashtree,wire,media,subtitle,store,transfer,gossip,network,discovery,replicate,overlay,sim}/**"
            - "!$test"
          deny:
            - {pkg: github.com/tdht-project/tdht/node, desc: imports point from cmd through node downwards}
            - {pkg: github.com/tdht-project/tdht/gateway, desc: imports point from cmd through node downwards}
            - {pkg: github.com/tdht-project/tdht/internal/control, desc: imports point from cmd through node downwards}
            - {pkg: github.com/tdht-project/tdht/internal/cli, desc: imports point from cmd through node downwards}
        library:
          files: ["**/gateway/**", "**/node/**", "**/internal/httpx/**", "!$test"]
          deny:
            - {pkg: github.com/tdht-project/tdht/internal/control, desc: other programs get none of the command}
            - {pkg: github.com/tdht-project/tdht/internal/api, desc: other programs get none of the command}
            - {pkg: github.com/tdht-project/tdht/internal/config, desc: other programs get none of the command}
            - {pkg: github.com/tdht-project/tdht/internal/cli, desc: other programs get none of the command}
        storage:
          files: ["**/internal/{manifest,hashtree,media,subtitle,store,sim}/**", "!$test"]
          deny:
            - {pkg: github.com/tdht-project/tdht/internal/transfer, desc: storage and the simulator know no live network}
            - {pkg: github.com/tdht-project/tdht/internal/network, desc: storage and the simulator know no live network}
            - {pkg: github.com/tdht-project/tdht/dht, desc: storage and the simulator know no live network}
        examples:
          files: ["**/examples/**", "!$test"]
          deny:
            - {pkg: github.com/tdht-project/tdht/internal, desc: examples use only what other programs can}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
