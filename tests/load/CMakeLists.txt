fnf_tests(load fnf_load)
