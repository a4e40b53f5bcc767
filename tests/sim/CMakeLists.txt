fnf_tests(sim TIER test OPTIMISED fnf_sim)

add_test(NAME Simulation.AFewSeedsFindNoViolation COMMAND fnf sim --sweep 24 --adversary all)
set_tests_properties(Simulation.AFewSeedsFindNoViolation PROPERTIES
                     LABELS check/sim TIMEOUT ${FNF_TEST_TIMEOUT})
