fnf_layer(load fnf_client fnf_apps)
