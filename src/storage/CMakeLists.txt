# Found directly: xxHash ships no CMake package, and RocksDB's own looks for every compressor that
# it was built with, which its shared library does not need.
find_path(FNF_ROCKSDB_INCLUDE rocksdb/db.h REQUIRED)
find_library(FNF_ROCKSDB_LIBRARY rocksdb REQUIRED)
find_path(FNF_XXHASH_INCLUDE xxhash.h REQUIRED)
find_library(FNF_XXHASH_LIBRARY xxhash REQUIRED)

fnf_layer(storage fnf_base)
target_include_directories(fnf_storage SYSTEM PRIVATE ${FNF_ROCKSDB_INCLUDE} ${FNF_XXHASH_INCLUDE})
target_link_libraries(fnf_storage PRIVATE ${FNF_ROCKSDB_LIBRARY} ${FNF_XXHASH_LIBRARY})
