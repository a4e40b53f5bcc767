fnf_tests(protocol fnf_protocol)
