fnf_layer(ceremony fnf_cluster)
