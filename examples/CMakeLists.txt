add_executable(counter counter.cc)
target_link_libraries(counter PRIVATE fnf::node)
add_subdirectory(bank)

foreach(example counter bank_rules bank bank_test)
  fnf_configure(${example})
endforeach()
