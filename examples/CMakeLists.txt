add_executable(counter counter.cc)
fnf_configure(counter)
target_link_libraries(counter PRIVATE fnf_node fnf_client)
