find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# A test's label begins with its tier, by which the presets in CMakePresets.json select it:
#   check/  quick, and needs only this build. Both `make check` and `make test` run it.
#   test/   `make test` runs it, as it does a test without a label.
#   long/   slow, or needs programs from elsewhere. `make test-long` runs it.
add_custom_target(check_programs)  # All that `make check` builds.
add_custom_target(long_programs)  # What `make test-long` builds besides the default target.
add_dependencies(check_programs fnf)

# These tests are in the tier long for their time alone, so that `make test` fits in 20 minutes on a
# slow machine too.
set(FNF_SLOW_GTESTS
    Seeds/Sweep.FindsNoViolation/1 Seeds/Sweep.FindsNoViolation/2 Seeds/Sweep.FindsNoViolation/3
    Adversary/Against.TheDefault* Adversary.OneSeedGivesOneRun Receipts.AreTrueWhateverTheFaults
    StoredReceipts.AreValidUntilAnyByteChanges)
set(FNF_SLOW_OUTSIDE BenchRuns Crowding Fetched GatewayUnderLoad RedisClients
                     SameAsRedisInTotalOrder StoredReceipts)

# The seconds after which a test is taken to hang. The long limit is for the tier long, and for the
# Python classes, which hold several tests each. A sanitizer slows the simulator about tenfold.
set(FNF_TEST_TIMEOUT 300)
set(FNF_LONG_TEST_TIMEOUT 600)
if(FNF_SANITIZE)
  set(FNF_TEST_TIMEOUT 1200)
  set(FNF_LONG_TEST_TIMEOUT 2400)
endif()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
