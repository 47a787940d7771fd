# Finds a library, or stops and names the Debian package that has it.
macro(sunflock_require package debian_package)
  find_package(${package} QUIET ${ARGN})
  if(NOT ${package}_FOUND)
    message(FATAL_ERROR "sunflock needs ${package}. On Debian or Ubuntu: "
                        "apt-get install ${debian_package}")
  endif()
endmacro()

sunflock_require(absl libabsl-dev)
sunflock_require(CLI11 libcli11-dev)
sunflock_require(Eigen3 libeigen3-dev)
sunflock_require(EXPAT libexpat1-dev)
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

# The static libarchive gives only the readers that are called. The shared one would load libxml2
# and ICU at every start, and put 35 MB of them into the wheel twice.
add_library(static_libarchive INTERFACE)
target_link_options(static_libarchive INTERFACE LINKER:--exclude-libs,libarchive.a)
foreach(need IN ITEMS "libarchive.a;libarchive-dev" "bz2;libbz2-dev" "lzma;liblzma-dev"
                      "nettle;nettle-dev" "z;zlib1g-dev" "zstd;libzstd-dev")
  list(POP_FRONT need library debian_package)
  find_library(SUNFLOCK_${library} ${library})
  if(NOT SUNFLOCK_${library})
    message(FATAL_ERROR "sunflock needs ${library}. On Debian or Ubuntu: "
                        "apt-get install ${debian_package}")
  endif()
  target_link_libraries(static_libarchive INTERFACE "${SUNFLOCK_${library}}")
endforeach()
