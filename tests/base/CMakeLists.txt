fnf_tests(base fnf_base)
