fnf_tests(engine fnf_engine)
