fnf_layer(client fnf_protocol fnf_cluster fnf_net)
