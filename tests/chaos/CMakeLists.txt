add_library(chaos_clocks MODULE preload/shifted_clocks.cc)
fnf_configure(chaos_clocks)
target_include_directories(chaos_clocks PRIVATE ${PROJECT_SOURCE_DIR}/tests)

fnf_tests(chaos TIER long process_harness)
add_dependencies(chaos_test chaos_clocks)

set(sanitized 0)
if(FNF_SANITIZE)
  set(sanitized 1)
endif()

set(judge "")
find_program(FNF_GO go)
if(FNF_GO AND NOT FNF_SANITIZE)
  set(judge ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/chaos_judge)
  file(GLOB judge_sources CONFIGURE_DEPENDS judge/*)
  add_custom_command(OUTPUT ${judge} DEPENDS ${judge_sources}
                     COMMAND ${FNF_GO} build -buildvcs=false -o ${judge}
                     WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/judge VERBATIM)
  add_custom_target(chaos_judge_program DEPENDS ${judge})
  add_dependencies(long_programs chaos_judge_program)
  add_test(NAME Judge.GoTests COMMAND ${FNF_GO} test
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/judge)
  set_tests_properties(Judge.GoTests PROPERTIES LABELS long/chaos TIMEOUT 300)
endif()

target_compile_definitions(chaos_test PRIVATE FNF_PROGRAM="$<TARGET_FILE:fnf>"
                                              FNF_CLOCKS_LIBRARY="$<TARGET_FILE:chaos_clocks>"
                                              FNF_JUDGE="${judge}"
                                              FNF_RUNS_FOLDER="${CMAKE_CURRENT_BINARY_DIR}"
                                              FNF_SANITIZED=${sanitized})
