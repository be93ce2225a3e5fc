suites += tests/bulk/sidecar
