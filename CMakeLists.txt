cmake_minimum_required(VERSION 3.25)
project(sunflock VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Day-ahead bids and schedules for fleets of solar and battery homes")

option(SUNFLOCK_TESTS "Build the tests" OFF)
option(SUNFLOCK_PYTHON "Build the Python package's extension" OFF)
option(SUNFLOCK_WERROR "Treat warnings as errors" OFF)
option(SUNFLOCK_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(SUNFLOCK_FUZZ "Build the libFuzzer targets, with the sanitizers; needs Clang" OFF)

include(cmake/Toolchain.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

add_subdirectory(src)
if(NOT SKBUILD)
  add_subdirectory(bench/home_step)
  add_subdirectory(bench/warm_solve)
endif()
if(SUNFLOCK_PYTHON)
  add_subdirectory(python)
endif()
include(cmake/Install.cmake)

if(SUNFLOCK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(SUNFLOCK_FUZZ)
  add_subdirectory(fuzz)
endif()
