fnf_tests(storage fnf_storage ${FNF_ROCKSDB_LIBRARY})
target_include_directories(storage_test SYSTEM PRIVATE ${FNF_ROCKSDB_INCLUDE})
