# The files that have hooks are compiled again, with the hooks alive. These copies are linked as
# objects, so the linker never takes their originals from the layers' archives.
add_library(planted_copies OBJECT ${FNF_PLANTED_FILES})
fnf_configure(planted_copies)
target_compile_definitions(planted_copies PUBLIC FNF_PLANT_BUGS)
target_link_libraries(planted_copies PUBLIC fnf_sim)
set_target_properties(planted_copies PROPERTIES EXPORT_COMPILE_COMMANDS OFF UNITY_BUILD OFF)

fnf_tests(planted TIER test OPTIMISED planted_copies)
