# A project of its own: copy this folder anywhere. It uses the installed fnf, or with
# -DFNF_GIT_URL=... fetches and builds one.
cmake_minimum_required(VERSION 3.25)
project(bank LANGUAGES CXX)

if(FNF_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(fnf GIT_REPOSITORY ${FNF_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(fnf)
elseif(NOT TARGET fnf::fnf)
  find_package(fnf REQUIRED)
endif()

add_library(bank_rules STATIC bank.cc)
target_link_libraries(bank_rules PUBLIC fnf::fnf)

add_executable(bank main.cc)
target_link_libraries(bank PRIVATE bank_rules)

enable_testing()
add_executable(bank_test bank_test.cc)
target_link_libraries(bank_test PRIVATE bank_rules)
add_test(NAME Bank.ConservesMoneyInTheSimulator COMMAND bank_test)
