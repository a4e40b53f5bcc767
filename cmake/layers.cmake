# Compiler settings shared by every target, and the functions that declare layers and their tests.

find_program(FNF_CCACHE ccache)
if(FNF_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${FNF_CCACHE})
endif()

# A project that names no build type still expects its dependencies to be fast.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_CXX_FLAGS MATCHES "-O")
  add_compile_options(-O2)
endif()

include(${CMAKE_CURRENT_LIST_DIR}/hardening.cmake)

# Messages name source files without the path of the checkout.
add_compile_options(-fmacro-prefix-map=${PROJECT_SOURCE_DIR}/=)

if(FNF_SANITIZE)
  add_compile_options(-fsanitize=${FNF_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${FNF_SANITIZE})
endif()

# Most of a file's compile time goes to its headers, so a target's files are compiled in groups.
# Their private names must therefore differ.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

# The files that have hooks for planted bugs stay out of the groups, so that the linker can replace
# them in the test of those bugs. A new hook is found when CMake next runs.
file(GLOB_RECURSE all_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.cc)
set(FNF_PLANTED_FILES "")
foreach(source ${all_sources})
  file(STRINGS ${source} hooks REGEX "^#include \"base/planted.h\"" LIMIT_COUNT 1)
  if(hooks)
    list(APPEND FNF_PLANTED_FILES ${source})
  endif()
endforeach()

function(fnf_configure target)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                                           -Wno-sign-conversion -Wno-missing-field-initializers)
  # g++ 12 reports overlaps that cannot happen inside std::string's operator+.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
  # It also takes the files of a group for headers.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(FNF_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

# fnf_layer(NAME libraries... [SOURCES files...]): the library fnf_NAME, by default from every source
# file under the current folder. The global property FNF_LAYERS lists these libraries, so that
# package.cmake can install them.
function(fnf_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" SOURCES)
  if(NOT arg_SOURCES)
    file(GLOB_RECURSE arg_SOURCES CONFIGURE_DEPENDS *.cc)
  endif()
  add_library(fnf_${name} STATIC ${arg_SOURCES})
  set_property(GLOBAL APPEND PROPERTY FNF_LAYERS fnf_${name})
  fnf_configure(fnf_${name})
  target_compile_options(fnf_${name} PRIVATE "${FNF_FORTIFY}")
  set_source_files_properties(${FNF_PLANTED_FILES} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(fnf_${name} PUBLIC ${arg_UNPARSED_ARGUMENTS})
endfunction()

# fnf_tests(NAME [TIER check|test|long] [OPTIMISED] libraries...): the program NAME_test, from every
# source file in the current folder.
# Its tests carry the label TIER/NAME; tests/CMakeLists.txt explains the tiers.
# The default tier is check. A suite whose name begins with Long is always in the tier long.
function(fnf_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg OPTIMISED TIER "")
  if(NOT arg_TIER)
    set(arg_TIER check)
  endif()
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(${name}_test ${sources})
  fnf_configure(${name}_test)
  target_include_directories(${name}_test PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  # Test bodies gain nothing from the optimiser, and take three times as long to build with it.
  # But the linker then takes their slow copies of inline functions for the layers too, so a suite
  # that spends its time in the layers asks to be OPTIMISED.
  if(NOT arg_OPTIMISED)
    target_compile_options(${name}_test PRIVATE -O0)
  elseif(CMAKE_BUILD_TYPE STREQUAL Release)
    target_compile_options(${name}_test PRIVATE -O1)
  endif()
  target_link_libraries(${name}_test PRIVATE ${arg_UNPARSED_ARGUMENTS} GTest::gmock
                                             GTest::gtest_main rapidcheck)
  if(arg_TIER STREQUAL check)
    add_dependencies(check_programs ${name}_test)
  endif()

  string(JOIN : long_suites Long* */Long*.* ${FNF_SLOW_GTESTS})
  set(discovery DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)
  gtest_discover_tests(${name}_test ${discovery} TEST_FILTER -${long_suites}
                       PROPERTIES LABELS ${arg_TIER}/${name} TIMEOUT ${FNF_TEST_TIMEOUT})
  gtest_discover_tests(${name}_test ${discovery} TEST_FILTER ${long_suites}
                       PROPERTIES LABELS long/${name} TIMEOUT ${FNF_LONG_TEST_TIMEOUT})
endfunction()
