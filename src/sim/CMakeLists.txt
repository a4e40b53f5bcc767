fnf_layer(sim fnf_engine fnf_client fnf_cluster Threads::Threads)
