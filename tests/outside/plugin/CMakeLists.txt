# A shared object that holds fnf, as a plugin or an extension module of another language would.
cmake_minimum_required(VERSION 3.25)
project(plugin LANGUAGES CXX)
find_package(fnf REQUIRED)

add_library(plugin MODULE plugin.cc)
target_link_libraries(plugin PRIVATE fnf::fnf)
# Refuse undefined symbols, and code that the loader would have to patch.
target_link_options(plugin PRIVATE LINKER:-z,defs LINKER:-z,text)
