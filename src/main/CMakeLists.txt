add_executable(fnf main.cc)
fnf_configure(fnf)
target_link_libraries(fnf PRIVATE fnf_cli)
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(fnf PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

# Optional, and only for this program: a library must leave the choice of allocator to its users.
find_library(FNF_MIMALLOC_LIBRARY mimalloc)
if(FNF_MIMALLOC_LIBRARY AND NOT FNF_SANITIZE)
  target_link_libraries(fnf PRIVATE ${FNF_MIMALLOC_LIBRARY})
endif()
