fnf_tests(gateway fnf_gateway)
