fnf_tests(ceremony fnf_ceremony)
