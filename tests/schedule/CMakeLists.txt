fnf_tests(schedule fnf_protocol)
