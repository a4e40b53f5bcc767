fnf_tests(apps fnf::client)
