fnf_layer(apps)
