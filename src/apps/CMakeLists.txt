fnf_layer(apps fnf_client)
