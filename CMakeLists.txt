cmake_minimum_required(VERSION 3.25)
project(fnf VERSION 0.2.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(FNF_BUILD_TESTS "Build the tests and micro-benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(FNF_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
set(FNF_SANITIZE "" CACHE STRING "Sanitizers to build with, as given to -fsanitize")

include(cmake/layers.cmake)
find_package(Threads REQUIRED)

# In dependency order: a layer links only to layers before it.
set(layers base crypto protocol storage execution transfer engine cluster ceremony net client node apps
           gateway load launch sim cli)
foreach(layer ${layers})
  add_subdirectory(src/${layer})
endforeach()
add_subdirectory(src/main)
include(cmake/package.cmake)

if(FNF_BUILD_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
