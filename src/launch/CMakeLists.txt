fnf_layer(launch fnf_node fnf_client fnf_apps)
