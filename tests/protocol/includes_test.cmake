# The build's rule must refuse each way of including policy in the core.
cmake_minimum_required(VERSION 3.25)

function(expect outcome line)
  file(WRITE ${WORK}/core/file.h "#pragma once\n${line}\n")
  execute_process(COMMAND ${CMAKE_COMMAND} -DFOLDER=${WORK} "-DPARTS=messages;core;policy" -P ${RULE}
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  file(REMOVE_RECURSE ${WORK})
  if((failed AND outcome STREQUAL "passed") OR (NOT failed AND outcome STREQUAL "refused"))
    message(FATAL_ERROR "In the core, this should be ${outcome}: ${line}")
  endif()
endfunction()

expect(passed [[#include "protocol/messages/effects.h"]])
expect(passed [[#include "protocol/core/core.h"]])
expect(refused [[#include "protocol/policy/leader.h"]])
expect(refused [[#include <protocol/policy/leader.h>]])
expect(refused [[#include "../policy/leader.h"]])
expect(refused [[#include "protocol/core/../policy/leader.h"]])
expect(refused [[#include "protocol/replica.h"]])
