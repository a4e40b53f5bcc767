fnf_tests(stories fnf_execution fnf_cluster)
target_compile_definitions(stories_test PRIVATE FNF_STORIES="${CMAKE_CURRENT_SOURCE_DIR}")
