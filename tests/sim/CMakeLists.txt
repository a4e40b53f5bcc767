fnf_tests(sim fnf_sim)
