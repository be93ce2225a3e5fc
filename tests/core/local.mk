suites += tests/core/values
