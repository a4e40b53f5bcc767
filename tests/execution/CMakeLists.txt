fnf_tests(execution fnf_node)
