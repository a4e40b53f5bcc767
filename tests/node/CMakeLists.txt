fnf_tests(node fnf_node)
