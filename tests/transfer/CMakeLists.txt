fnf_tests(transfer fnf_transfer)
