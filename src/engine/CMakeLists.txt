fnf_layer(engine fnf_protocol fnf_execution fnf_storage)
