# The tests build this against release 1's package, so it may use only what that has.
cmake_minimum_required(VERSION 3.25)
project(receipt_client LANGUAGES CXX)
find_package(fnf REQUIRED)

add_executable(receipt_client receipt_client.cc)
target_link_libraries(receipt_client PRIVATE fnf::fnf)
