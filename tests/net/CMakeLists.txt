find_package(OpenSSL 3 REQUIRED)
fnf_tests(net fnf_net OpenSSL::SSL)
