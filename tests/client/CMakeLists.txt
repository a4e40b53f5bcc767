fnf_tests(client fnf_client)
