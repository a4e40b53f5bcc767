fnf_tests(execution fnf_execution)
