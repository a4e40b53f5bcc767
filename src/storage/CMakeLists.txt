# Found directly: xxHash ships no CMake package, and RocksDB's own looks for every compressor that
# it was built with, which its shared library does not need.
find_path(FNF_ROCKSDB_INCLUDE rocksdb/db.h REQUIRED)
find_library(FNF_ROCKSDB_LIBRARY rocksdb REQUIRED)
find_path(FNF_XXHASH_INCLUDE xxhash.h REQUIRED)
find_library(FNF_XXHASH_LIBRARY xxhash REQUIRED)

# The files that use RocksDB are a library of their own. A client can create a cluster, which writes
# the first journals, and so links fnf_storage_base, but it must not need RocksDB.
file(GLOB rocks_sources CONFIGURE_DEPENDS rocks_*.cc)
file(GLOB base_sources CONFIGURE_DEPENDS *.cc)
list(REMOVE_ITEM base_sources ${rocks_sources})

fnf_layer(storage_base fnf_base SOURCES ${base_sources})
target_include_directories(fnf_storage_base SYSTEM PRIVATE ${FNF_XXHASH_INCLUDE})
target_link_libraries(fnf_storage_base PRIVATE ${FNF_XXHASH_LIBRARY})

fnf_layer(storage fnf_storage_base SOURCES ${rocks_sources})
target_include_directories(fnf_storage SYSTEM PRIVATE ${FNF_ROCKSDB_INCLUDE})
target_link_libraries(fnf_storage PRIVATE ${FNF_ROCKSDB_LIBRARY})
