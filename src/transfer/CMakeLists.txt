fnf_layer(transfer fnf_protocol fnf_storage)
