# A faulty replica, for the process tests and the measurements.
add_executable(fnf_traitor faulty_runtime.cc main.cc)
fnf_configure(fnf_traitor)
target_include_directories(fnf_traitor PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(fnf_traitor PRIVATE fnf_launch fnf_sim)
