fnf_layer(execution fnf_protocol fnf_storage)
