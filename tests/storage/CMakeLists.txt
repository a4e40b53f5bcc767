fnf_tests(storage fnf_storage)
