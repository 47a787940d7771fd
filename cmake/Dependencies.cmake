# Finds a library, or stops and names the Debian package that has it.
macro(sunflock_require package debian_package)
  find_package(${package} QUIET ${ARGN})
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "sunflock needs ${package}. On Debian or Ubuntu: "
                        "apt-get install ${debian_package}")
  endif()
endmacro()

sunflock_require(CLI11 libcli11-dev)
sunflock_require(date libhowardhinnant-date-dev)
sunflock_require(Eigen3 libeigen3-dev)
sunflock_require(FastFloat libfast-float-dev)
sunflock_require(fmt libfmt-dev)
sunflock_require(hwy libhwy-dev)
sunflock_require(nlohmann_json nlohmann-json3-dev)
sunflock_require(TBB libtbb-dev)
sunflock_require(tomlplusplus libtomlplusplus-dev)

# Only its header is used, and Debian has no CMake package for it.
find_path(XXHASH_INCLUDE_DIR xxhash.h)
if(NOT XXHASH_INCLUDE_DIR)
  message(FATAL_ERROR "sunflock needs xxHash. On Debian or Ubuntu: apt-get install libxxhash-dev")
endif()
