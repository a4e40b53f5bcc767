fnf_tests(cluster fnf_cluster fnf_storage)
